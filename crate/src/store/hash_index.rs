//! From a hash to the code of an interned member.
//!
//! Loading a large file is mostly cache misses in this table. hashbrown's keeps its control bytes apart from its
//! entries, and so misses twice for each probe.

/// Linear probing, in which a probe misses the cache once. Slots are in the order of their hashes and hold them,
/// so the table grows in one sequential pass that reads no member.
#[derive(Debug, Clone, Default)]
pub struct HashIndex {
    slots: Vec<Slot>,
    len: usize,
}

/// A hash, and one more than its code; or zeros if free. As a tuple, a new table is filled in one instruction.
type Slot = (u32, u32);

impl HashIndex {
    #[inline(always)]
    pub fn find(&self, hash: u32, is_member: impl Fn(usize) -> bool) -> Option<u32> {
        let mut at = self.home(hash);
        loop {
            let &(other, number) = self.slots.get(at)?;
            let code = number.checked_sub(1)?;
            if other == hash && is_member(code as usize) {
                return Some(code);
            }
            at = self.after(at);
        }
    }

    #[inline]
    pub fn add(&mut self, hash: u32, code: u32) {
        self.len += 1;
        if slots_for(self.len) > self.slots.len() {
            self.resize((2 * self.slots.len()).max(16));
        }
        self.place(hash, code + 1);
    }

    pub fn reserve(&mut self, more: usize) {
        let needed = slots_for(self.len + more);
        if needed > self.slots.len() {
            self.resize(needed.max(2 * self.slots.len()));
        }
    }

    pub fn clear(&mut self) {
        if std::mem::take(&mut self.len) > 0 {
            self.slots.fill((0, 0));
        }
    }

    pub fn heap_bytes(&self) -> usize {
        self.slots.capacity() * size_of::<Slot>()
    }

    #[cold]
    fn resize(&mut self, slots: usize) {
        for (hash, number) in std::mem::replace(&mut self.slots, vec![(0, 0); slots]) {
            if number != 0 {
                self.place(hash, number);
            }
        }
    }

    #[inline(always)]
    fn place(&mut self, hash: u32, number: u32) {
        let mut at = self.home(hash);
        while self.slots[at].1 != 0 {
            at = self.after(at);
        }
        self.slots[at] = (hash, number);
    }

    #[inline(always)]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.slots.len() as u64) >> 32) as usize
    }

    #[inline(always)]
    fn after(&self, at: usize) -> usize {
        if at + 1 == self.slots.len() { 0 } else { at + 1 }
    }
}

/// A third stay free, which keeps probes short and makes each end.
#[inline(always)]
fn slots_for(members: usize) -> usize {
    members + members / 2 + 1
}
