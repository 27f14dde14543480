//! `REPLACE`: copies a text, with a replacement in the place of each match.

use super::matcher::Matcher;
use super::syntax::Flags;
use crate::value::Failure;
use crate::value::function::MAX_TEXT_BYTES;

pub struct Replacement<'r>(Vec<Piece<'r>>);

enum Piece<'r> {
    Text(&'r str),
    Group(usize),
}

/// The result so far.
#[derive(Debug, Default)]
pub struct Replaced {
    pub text: String,
    /// How much of the original has been copied or replaced.
    consumed: usize,
}

impl<'r> Replacement<'r> {
    /// `$12` is group 12 if there are that many, and else group 1 and a 2.
    pub fn parse(replacement: &'r str, flags: Flags, group_count: usize) -> Option<Self> {
        let digit = |byte: u8| usize::from(byte - b'0');
        let mut pieces = Vec::new();
        let mut rest = replacement;
        while let Some(at) = rest.find(['$', '\\']).filter(|_| !flags.literal) {
            pieces.push(Piece::Text(&rest[..at]));
            let (piece, width) = match rest.as_bytes()[at..] {
                [b'\\', b'\\' | b'$', ..] => (Piece::Text(&rest[at + 1..at + 2]), 2),
                [b'$', tens @ b'0'..=b'9', ones @ b'0'..=b'9', ..]
                    if digit(tens) * 10 + digit(ones) <= group_count.max(9) =>
                {
                    (Piece::Group(digit(tens) * 10 + digit(ones)), 3)
                }
                [b'$', number @ b'0'..=b'9', ..] => (Piece::Group(digit(number)), 2),
                _ => return None,
            };
            pieces.push(piece);
            rest = &rest[at + width..];
        }
        pieces.push(Piece::Text(rest));
        Some(Self(pieces))
    }

    /// How many groups a search must note, from group 0 to the last one that is used.
    pub fn groups_needed(&self) -> usize {
        let groups = self
            .0
            .iter()
            .filter_map(|piece| if let Piece::Group(number) = piece { Some(*number) } else { None });
        1 + groups.fold(0, usize::max)
    }

    /// Goes on until `work` passes `most_work`. Returns whether the result is whole.
    pub fn advance(
        &self,
        text: &str,
        matcher: &mut Matcher,
        result: &mut Replaced,
        work: &mut usize,
        most_work: usize,
    ) -> Result<bool, Failure> {
        loop {
            match matcher.advance(text, work, most_work) {
                None => return Ok(false),
                Some(true) => {}
                Some(false) => return result.push(&text[result.consumed..]).map(|()| true),
            }
            let found = matcher.group(0).expect("a match has its own group");

            // Only an anchor can match nothing. Right after another match, that does not count.
            let is_repeat = found.is_empty() && found.start == result.consumed && found.start > 0;
            if !is_repeat {
                result.push(&text[result.consumed..found.start])?;
                result.consumed = found.end;
                for piece in &self.0 {
                    result.push(match *piece {
                        Piece::Text(part) => part,
                        Piece::Group(number) => matcher.group(number).map_or("", |range| &text[range]),
                    })?;
                }
                *work += self.0.len();
            }

            let next_start = match text[found.end..].chars().next() {
                _ if !found.is_empty() => found.end,
                Some(next) => found.end + next.len_utf8(),
                None => return result.push(&text[result.consumed..]).map(|()| true),
            };
            matcher.start(next_start, self.groups_needed());
        }
    }
}

impl Replaced {
    fn push(&mut self, part: &str) -> Result<(), Failure> {
        if self.text.len() + part.len() > MAX_TEXT_BYTES {
            return Err(Failure::TooLong);
        }
        self.text.push_str(part);
        Ok(())
    }
}
