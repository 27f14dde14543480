//! Sets of characters, and what the standard library knows of their case and their categories.

use std::sync::OnceLock;

/// Ranges of code points, each without its end: sorted, and neither touching nor empty.
#[derive(Debug, Clone, Default)]
pub struct CharSet(Vec<(u32, u32)>);

const END: u32 = char::MAX as u32 + 1;
/// Unicode has no letters or numbers from here on, and no letters with case from the second on.
const END_OF_LETTERS: char = '\u{40000}';
const END_OF_CASE: char = '\u{1f000}';

impl CharSet {
    pub fn range(first: char, last: char) -> Self {
        Self(vec![(first.into(), u32::from(last) + 1)])
    }

    pub fn of(members: &str) -> Self {
        let mut set = Self::default();
        members.chars().for_each(|member| set.insert(member));
        set
    }

    /// The Unicode category of `\p{name}`, for those that the standard library can tell.
    pub fn category(name: &str) -> Option<&'static Self> {
        static SETS: [OnceLock<CharSet>; 4] = [const { OnceLock::new() }; 4];
        let (slot, has): (usize, fn(char) -> bool) = match name {
            "L" => (0, char::is_alphabetic),
            "Lu" => (1, char::is_uppercase),
            "Ll" => (2, char::is_lowercase),
            "N" => (3, char::is_numeric),
            _ => return None,
        };
        Some(SETS[slot].get_or_init(|| {
            let mut set = Self::default();
            ('\0'..END_OF_LETTERS).filter(|&member| has(member)).for_each(|member| set.insert(member));
            set
        }))
    }

    pub fn add(&mut self, other: &CharSet) {
        other.0.iter().for_each(|&(start, end)| self.insert_range(start, end));
    }

    pub fn complement(&self) -> Self {
        let starts = [0].into_iter().chain(self.0.iter().map(|range| range.1));
        let ends = self.0.iter().map(|range| range.0).chain([END]);
        Self(starts.zip(ends).filter(|(start, end)| start < end).collect())
    }

    pub fn without(&self, other: &CharSet) -> Self {
        let mut outside = self.complement();
        outside.add(other);
        outside.complement()
    }

    /// Adds every character that differs from a member only in case.
    pub fn add_other_cases(&mut self) {
        // Each letter with its folded form, both ways round, and sorted. They are packed for one plain sort.
        static PAIRS: OnceLock<Vec<u64>> = OnceLock::new();
        let pack = |first: u32, second: u32| u64::from(first) << 32 | u64::from(second);
        let pairs = PAIRS.get_or_init(|| {
            let mut pairs = Vec::new();
            for letter in ('\0'..END_OF_CASE).filter(|&letter| fold(letter) != letter) {
                pairs.push(pack(letter.into(), fold(letter).into()));
                pairs.push(pack(fold(letter).into(), letter.into()));
            }
            pairs.sort_unstable();
            pairs
        });

        // Two passes, since Σ and ς meet only through σ.
        for _ in 0..2 {
            for (start, end) in self.0.clone() {
                let from_start = &pairs[pairs.partition_point(|&pair| pair < pack(start, 0))..];
                for &pair in from_start.iter().take_while(|&&pair| pair < pack(end, 0)) {
                    let other = pair as u32;
                    self.insert_range(other, other + 1);
                }
            }
        }
    }

    /// Its one ASCII member in lower case, if it has no other but for that in upper case.
    pub fn as_ascii_letter(&self) -> Option<char> {
        let members = self.0.iter().flat_map(|&(start, end)| start..end.min(0x80));
        let mut letters = members.map(|member| char::from(member as u8).to_ascii_lowercase());
        let first = letters.next()?;
        letters.all(|letter| letter == first).then_some(first)
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.0[..])
    }

    #[inline]
    pub fn contains(&self, member: char) -> bool {
        let member = u32::from(member);
        let position = match self.0[..] {
            [_] => 0,
            _ => self.0.partition_point(|&(_, end)| end <= member),
        };
        self.0.get(position).is_some_and(|&(start, end)| (start..end).contains(&member))
    }

    fn insert(&mut self, member: char) {
        self.insert_range(member.into(), u32::from(member) + 1);
    }

    fn insert_range(&mut self, start: u32, end: u32) {
        let first = self.0.partition_point(|range| range.1 < start);
        let after = self.0.partition_point(|range| range.0 <= end);
        let merged = self.0.drain(first..after).fold((start, end), |a, b| (a.0.min(b.0), a.1.max(b.1)));
        self.0.insert(first, merged);
    }
}

/// The one letter that stands for all cases of this one. Mappings to several letters (ß to SS) do not count.
fn fold(letter: char) -> char {
    fn single(mut mapped: impl ExactSizeIterator<Item = char>) -> Option<char> {
        if mapped.len() == 1 { mapped.next() } else { None }
    }
    let upper = single(letter.to_uppercase()).unwrap_or(letter);
    single(upper.to_lowercase()).unwrap_or(upper)
}
