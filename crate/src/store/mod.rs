//! The decomposed store (DSM): one `(ID, Value)` table per attribute, over dictionary-coded terms.

mod attribute;
mod characteristic;
mod compound;
mod condition;
mod dictionary;
mod index;
mod interner;
mod lists;
mod lookup;
mod scratch;
mod sort;
mod term;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use attribute::{AttributeTable, Counts, RemoteStatistics};
pub use characteristic::{CharacteristicSets, Membership};
pub use condition::Condition;
pub use dictionary::Dictionary;
pub use index::Index;
pub use interner::{Interner, Strings};
pub(crate) use lists::Lists;
pub(crate) use scratch::ScratchArray;
pub use sort::Sorter;
pub use term::{Tag, Term};

#[doc(hidden)]
#[deprecated(note = "a working array of the engine's own")]
pub type Marks<T> = scratch::ScratchArray<T>;

#[doc(hidden)]
#[deprecated(note = "renamed to `RemoteStatistics`")]
pub type Elsewhere = RemoteStatistics;

/// What an attribute belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Owner {
    Node,
    Edge,
}

/// Attribute tables by name. Shared, so that a changed graph can keep the tables it did not touch.
pub type Attributes = BTreeMap<String, Arc<AttributeTable>>;
