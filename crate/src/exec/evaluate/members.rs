//! `x IN list`, where many rows share one long list, as after a `collect`.

use std::sync::Arc;

use crate::memory::{Account, Reservation};
use crate::store::Dictionary;
use crate::store::Term;
use crate::value::Value;

/// Knows the list of the latest test, and indexes it once it is met again.
#[derive(Default)]
pub struct MemberCache {
    /// Holding it keeps another list from getting its address.
    list: Option<Arc<[Value<'static>]>>,
    tests: usize,
    index: Option<Box<MemberIndex>>,
}

struct MemberIndex {
    dictionary: Dictionary,
    /// Of the members, sorted.
    keys: Vec<u32>,
    _memory: Reservation,
}

const SHORTEST_INDEXED: usize = 16;
/// Indexing a list costs about as much as reading it this often.
const TESTS_BEFORE_INDEXING: usize = 8;
const BYTES_PER_MEMBER: usize = 32;

impl MemberCache {
    /// `None` if the list must be read through.
    pub fn contains(
        &mut self,
        list: &Arc<[Value<'static>]>,
        needle: &Value,
        account: &Account,
    ) -> Option<bool> {
        if list.len() < SHORTEST_INDEXED || !is_plain(needle) {
            return None;
        }
        if !self.list.as_ref().is_some_and(|known| Arc::ptr_eq(known, list)) {
            *self = Self { list: Some(Arc::clone(list)), ..Self::default() };
        }
        self.tests += 1;
        if self.tests == TESTS_BEFORE_INDEXING {
            self.index = MemberIndex::of(list, account);
        }
        let MemberIndex { dictionary, keys, .. } = self.index.as_deref()?;
        Some(dictionary.find(needle).is_some_and(|term| keys.binary_search(&term.key().bits()).is_ok()))
    }
}

impl MemberIndex {
    /// `None` if a member is not plain, or memory is short.
    fn of(list: &[Value], account: &Account) -> Option<Box<Self>> {
        list.iter().all(is_plain).then_some(())?;
        let mut memory = account.reservation();
        memory.resize(list.iter().map(|member| BYTES_PER_MEMBER + 2 * member.heap_bytes()).sum()).ok()?;
        let mut dictionary = Dictionary::default();
        let mut keys: Vec<u32> =
            list.iter().map(|member| Term::key(dictionary.intern(member)).bits()).collect();
        keys.sort_unstable();
        Some(Box::new(Self { dictionary, keys, _memory: memory }))
    }
}

/// Whether it equals just the values that have its key, and is never unknown to equal one.
fn is_plain(value: &Value) -> bool {
    let is_number = value.as_f64().is_some() && !value.is_nan();
    is_number || matches!(value, Value::Node(_) | Value::Edge(_) | Value::Text(_))
}
