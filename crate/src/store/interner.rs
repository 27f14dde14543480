//! Sets that number their members in order of arrival.

use super::hash_index::HashIndex;
use super::{Sorter, Term};

/// Distinct slices, stored end to end.
#[derive(Debug, Clone)]
pub struct Interner<T> {
    items: Vec<T>,
    bounds: Vec<u32>,
    codes: HashIndex,
}

/// Distinct strings, stored end to end.
#[derive(Debug, Clone)]
pub struct Strings {
    text: String,
    bounds: Vec<u32>,
    codes: HashIndex,
    /// The codes of "0", "1", "2" and so on. Most graphs number their nodes, and hashing would scatter them.
    numerals: Vec<u32>,
}

const ABSENT: u32 = u32::MAX;

impl<T: Copy + Eq + Into<u32>> Interner<T> {
    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn get(&self, code: usize) -> &[T] {
        &self.items[self.bounds[code] as usize..self.bounds[code + 1] as usize]
    }

    #[inline]
    pub fn find(&self, member: &[T]) -> Option<u32> {
        self.codes.find(hash_words(member), |code| self.get(code) == member)
    }

    /// A new member's code is the length that the set had before.
    #[inline]
    pub fn intern(&mut self, member: &[T]) -> u32 {
        let hash = hash_words(member);
        self.codes.find(hash, |code| self.get(code) == member).unwrap_or_else(|| {
            let code = self.len() as u32;
            self.items.extend_from_slice(member);
            self.bounds.push(self.items.len() as u32);
            self.codes.add(hash, code);
            code
        })
    }

    pub fn clear(&mut self) {
        self.items.clear();
        self.bounds.truncate(1);
        self.codes.clear();
    }

    pub fn heap_bytes(&self) -> usize {
        self.items.capacity() * size_of::<T>() + self.bounds.capacity() * 4 + self.codes.heap_bytes()
    }
}

impl Strings {
    /// From strings that lie end to end. `None` unless they are distinct, and the lengths fit the text.
    pub fn of_distinct(text: &str, lengths: &[u32]) -> Option<Self> {
        /// The strings are entered in the order of these bits of their hashes, which is that of their slots.
        const REGION_BITS: u32 = 10;
        const SPARE_BYTES: usize = 1 << 12;
        let mut bounds = Vec::with_capacity(lengths.len() + SPARE_BYTES / 4);
        let mut rows = Vec::with_capacity(lengths.len());
        let mut rest = text;
        bounds.push(0);
        for (&length, code) in lengths.iter().zip(0..) {
            let hash = hash_text(rest.get(..length as usize)?);
            rest = &rest[length as usize..];
            bounds.push((text.len() - rest.len()) as u32);
            rows.push([hash >> (u32::BITS - REGION_BITS), hash, code].map(Term::from_bits));
        }
        let mut sorter = Sorter::new(rows);
        sorter.sort_by(0);

        let mut owned = String::with_capacity(text.len() + SPARE_BYTES);
        owned.push_str(text);
        let mut strings = Self { text: owned, bounds, ..Self::default() };
        // With some to spare, so that the next few strings do not double the table.
        strings.codes.reserve(lengths.len() + lengths.len() / 16);
        for &[_, hash, code] in sorter.rows() {
            let is_same = |other| strings.get(other) == strings.get(code.bits() as usize);
            if strings.codes.find(hash.bits(), is_same).is_some() {
                return None;
            }
            strings.codes.add(hash.bits(), code.bits());
        }
        rest.is_empty().then_some(strings)
    }

    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline(always)]
    pub fn get(&self, code: usize) -> &str {
        &self.text[self.bounds[code] as usize..self.bounds[code + 1] as usize]
    }

    /// All the strings end to end, with where each starts and the last ends.
    pub(super) fn layout(&self) -> (&[u8], &[u32]) {
        (self.text.as_bytes(), &self.bounds)
    }

    /// All the strings, end to end.
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn find(&self, text: &str) -> Option<u32> {
        match self.numeral(text) {
            Some(number) => Some(self.numerals[number]).filter(|&code| code != ABSENT),
            None => self.codes.find(hash_text(text), |code| self.holds(code, text)),
        }
    }

    #[inline(never)]
    pub fn intern(&mut self, text: &str) -> u32 {
        let code = self.len() as u32;
        if let Some(number) = self.numeral(text) {
            if self.numerals[number] != ABSENT {
                return self.numerals[number];
            }
            self.numerals[number] = code;
        } else {
            let hash = hash_text(text);
            if let Some(known) = self.codes.find(hash, |code| self.holds(code, text)) {
                return known;
            }
            self.codes.add(hash, code);
        }
        self.text.push_str(text);
        self.bounds.push(self.text.len() as u32);
        code
    }

    /// Makes the numerals below `bound` faster to intern and to find, at four bytes each.
    pub fn expect_numerals(&mut self, bound: usize) {
        if bound > self.numerals.len() {
            self.numerals = vec![ABSENT; bound];
            for code in 0..self.len() {
                if let Some(number) = self.numeral(self.get(code)) {
                    self.numerals[number] = code as u32;
                }
            }
        }
    }

    pub fn shrink_to_fit(&mut self) {
        self.text.shrink_to_fit();
        self.bounds.shrink_to_fit();
    }

    pub fn heap_bytes(&self) -> usize {
        self.text.capacity() + (self.bounds.capacity() + self.numerals.len()) * 4 + self.codes.heap_bytes()
    }

    /// The position in `numerals` that the text denotes, with no sign and no leading zero.
    #[inline(always)]
    fn numeral(&self, text: &str) -> Option<usize> {
        if self.numerals.is_empty()
            || text.len() > 9
            || !matches!(text.as_bytes(), [b'0'] | [b'1'..=b'9', ..])
        {
            return None;
        }
        let append =
            |number, digit: u8| digit.is_ascii_digit().then(|| 10 * number + usize::from(digit - b'0'));
        text.bytes().try_fold(0, append).filter(|&number| number < self.numerals.len())
    }

    #[inline(always)]
    fn holds(&self, code: usize, text: &str) -> bool {
        same_bytes(
            &self.text.as_bytes()[self.bounds[code] as usize..self.bounds[code + 1] as usize],
            text.as_bytes(),
        )
    }
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { items: Vec::new(), bounds: vec![0], codes: HashIndex::default() }
    }
}

impl Default for Strings {
    fn default() -> Self {
        Self { text: String::new(), bounds: vec![0], codes: HashIndex::default(), numerals: Vec::new() }
    }
}

impl From<Term> for u32 {
    #[inline(always)]
    fn from(term: Term) -> u32 {
        term.bits()
    }
}

// The usual hashes multiply to 128 bits and the usual comparison goes byte by byte, and WebAssembly is slow at both.

#[inline(always)]
fn mix(state: u64, word: u64) -> u64 {
    let product = (state ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    product ^ product >> 29
}

#[inline(always)]
fn finish(state: u64) -> u32 {
    (state.wrapping_mul(0xD6E8_FEB8_6659_FD93) >> 32) as u32
}

#[inline(always)]
fn hash_words<T: Copy + Into<u32>>(words: &[T]) -> u32 {
    finish(words.iter().fold(words.len() as u64, |state, &word| mix(state, word.into().into())))
}

#[inline(always)]
fn hash_text(text: &str) -> u32 {
    let mut state = mix(0, text.len() as u64);
    for word in text.as_bytes().as_chunks().0 {
        state = mix(state, u64::from_le_bytes(*word));
    }
    finish(mix(state, last_word(text.as_bytes())))
}

#[inline(always)]
fn same_bytes(a: &[u8], b: &[u8]) -> bool {
    let mut words = a.as_chunks().0.iter().zip(b.as_chunks().0);
    a.len() == b.len()
        && last_word(a) == last_word(b)
        && words.all(|(a, b)| u64::from_le_bytes(*a) == u64::from_le_bytes(*b))
}

/// The last eight bytes, or all of fewer, with no loop.
#[inline(always)]
fn last_word(bytes: &[u8]) -> u64 {
    if let Some(word) = bytes.last_chunk() {
        u64::from_le_bytes(*word)
    } else if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        u64::from(u32::from_le_bytes(*first)) << 32 | u64::from(u32::from_le_bytes(*last))
    } else if let (Some(&first), Some(&last)) = (bytes.first(), bytes.last()) {
        u64::from(u32::from_le_bytes([first, bytes[bytes.len() / 2], last, 0]))
    } else {
        0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strings_given_at_once_must_be_distinct_and_whole() {
        let strings = Strings::of_distinct("abëab", &[1, 0, 3, 2]).unwrap();
        assert_eq!(
            ["a", "", "bë", "ab", "b"].map(|text| strings.find(text)),
            [Some(0), Some(1), Some(2), Some(3), None]
        );
        for lengths in [&[2, 2, 2][..], &[1, 2, 3], &[1, 3], &[1, 6]] {
            assert!(Strings::of_distinct("abëab", lengths).is_none(), "{lengths:?}");
        }
    }

    #[test]
    fn a_string_keeps_its_code_when_numerals_are_expected() {
        let texts = ["7", "07", "0", "", "-7", "7.0", "12", "99", "100", "7a", "4294967303", "3"];
        let mut strings = Strings::default();
        for (code, text) in texts.iter().enumerate() {
            strings.expect_numerals(code * code);
            assert_eq!(strings.find(text), None);
            strings.intern(text);
            for (code, text) in (0..).zip(&texts[..=code]) {
                assert_eq!((strings.find(text), strings.intern(text)), (Some(code), code));
            }
        }
    }
}
