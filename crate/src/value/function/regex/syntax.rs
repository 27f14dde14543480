//! Parses XPath's regular expressions, which are SPARQL's.
//!
//! Every literal and class becomes a set of code points, so that case and `\w` work for all scripts.

use super::char_set::CharSet;

const MAX_PATTERN_BYTES: usize = 1 << 15;
/// Of all a pattern's sets together. One `\w` takes several kilobytes.
const MAX_SET_BYTES: usize = 1 << 21;
/// The matcher keeps every group's position for every thread.
const MAX_GROUPS: usize = 99;
/// Groups and repeats are parsed, compiled and dropped by recursion.
const MAX_DEPTH: usize = 50;
const MAX_SUBTRACTIONS: usize = 8;

/// An error is a reason, to follow a colon.
pub type Result<T> = std::result::Result<T, &'static str>;

pub struct Syntax {
    pub root: Node,
    pub sets: Vec<CharSet>,
    pub group_count: usize,
}

pub enum Node {
    /// One character, of the set with this number.
    Set(u32),
    Anchor(Anchor),
    Group(u32, Box<Node>),
    Sequence(Vec<Node>),
    Alternative(Vec<Node>),
    Repeat {
        inner: Box<Node>,
        min: u32,
        max: Option<u32>,
        is_greedy: bool,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Anchor {
    TextStart,
    TextEnd,
    LineStart,
    LineEnd,
    WordBoundary,
    NoWordBoundary,
}

impl Node {
    /// How many groups and repeats lie within each other.
    fn height(&self) -> usize {
        match self {
            Self::Set(_) | Self::Anchor(_) => 0,
            Self::Group(_, inner) | Self::Repeat { inner, .. } => 1 + inner.height(),
            Self::Sequence(parts) | Self::Alternative(parts) => {
                parts.iter().map(Self::height).fold(0, usize::max)
            }
        }
    }
}

impl Anchor {
    pub fn holds(self, text: &str, position: usize) -> bool {
        let (before, after) = text.split_at(position);
        let is_word = |character: char| character.is_alphanumeric() || character == '_';
        let is_boundary = || before.ends_with(is_word) != after.starts_with(is_word);
        match self {
            Self::TextStart => before.is_empty(),
            Self::TextEnd => after.is_empty(),
            Self::LineStart => before.is_empty() || before.ends_with('\n'),
            Self::LineEnd => after.is_empty() || after.starts_with('\n'),
            Self::WordBoundary => is_boundary(),
            Self::NoWordBoundary => !is_boundary(),
        }
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Flags {
    ignore_case: bool,
    dot_all: bool,
    ignore_space: bool,
    multi_line: bool,
    pub literal: bool,
}

impl Flags {
    pub fn parse(letters: &str) -> Option<Self> {
        Self::default().with(letters)
    }

    fn with(mut self, letters: &str) -> Option<Self> {
        for letter in letters.chars() {
            match letter {
                'i' => self.ignore_case = true,
                's' => self.dot_all = true,
                'x' => self.ignore_space = true,
                'm' => self.multi_line = true,
                'q' => self.literal = true,
                _ => return None,
            }
        }
        Some(self)
    }
}

pub fn parse(pattern: &str, flags: Flags) -> Result<Syntax> {
    if pattern.len() > MAX_PATTERN_BYTES {
        return Err("it is too long");
    }
    // `(?i)` is no XPath, but so many write it that it is read as flags.
    let inline = pattern.strip_prefix("(?").and_then(|rest| rest.split_once(')')).filter(|_| !flags.literal);
    let inline = inline.and_then(|(letters, rest)| Some((rest, flags.with(letters)?)));
    let (rest, flags) = inline.unwrap_or((pattern, flags));

    let mut parser = Parser { rest, flags, sets: Vec::new(), set_bytes: 0, group_count: 0 };
    let root = if flags.literal {
        Node::Sequence(rest.chars().map(|letter| parser.literal(letter)).collect::<Result<_>>()?)
    } else {
        let root = parser.alternative(0)?;
        if !parser.rest.is_empty() {
            return Err("a ) closes no group");
        }
        root
    };
    Ok(Syntax { root, sets: parser.sets, group_count: parser.group_count })
}

struct Parser<'p> {
    rest: &'p str,
    flags: Flags,
    sets: Vec<CharSet>,
    set_bytes: usize,
    group_count: usize,
}

enum Member {
    One(char),
    Set(CharSet),
}

impl Parser<'_> {
    /// Reads up to a `)` or the end.
    fn alternative(&mut self, depth: usize) -> Result<Node> {
        let mut branches = Vec::new();
        let mut parts = Vec::new();
        loop {
            self.skip_space();
            if self.rest.is_empty() || self.sees(")") {
                branches.push(Node::Sequence(parts));
                return Ok(Node::Alternative(branches));
            }
            if self.eat("|") {
                branches.push(Node::Sequence(std::mem::take(&mut parts)));
            } else {
                let atom = self.atom(depth)?;
                parts.push(self.repeats_of(atom, depth)?);
            }
        }
    }

    fn atom(&mut self, depth: usize) -> Result<Node> {
        let by_line = self.flags.multi_line;
        match self.next().expect("the caller saw a character") {
            '(' => self.group(depth + 1),
            '*' | '+' | '?' | '{' => Err("a repeat has nothing before it to repeat"),
            '^' => Ok(Node::Anchor(if by_line { Anchor::LineStart } else { Anchor::TextStart })),
            '$' => Ok(Node::Anchor(if by_line { Anchor::LineEnd } else { Anchor::TextEnd })),
            '\\' if self.eat("b") => Ok(Node::Anchor(Anchor::WordBoundary)),
            '\\' if self.eat("B") => Ok(Node::Anchor(Anchor::NoWordBoundary)),
            '.' => self.set(CharSet::of(if self.flags.dot_all { "" } else { "\n\r" }).complement()),
            '[' => self.class(0).and_then(|class| self.set(class)),
            other => match self.member(other)? {
                Member::One(letter) => self.literal(letter),
                Member::Set(set) => self.set(set),
            },
        }
    }

    /// What follows a `(`.
    fn group(&mut self, depth: usize) -> Result<Node> {
        let captures = !self.eat("?:");
        if captures && self.eat("?") {
            return Err("look-around, named groups and flags within it are not supported");
        }
        self.group_count += usize::from(captures);
        let number = self.group_count;
        if number > MAX_GROUPS {
            return Err("it has more than 99 groups");
        }
        if depth > MAX_DEPTH {
            return Err("it is nested too deeply");
        }
        let inner = self.alternative(depth)?;
        if !self.eat(")") {
            return Err("a ( is not closed");
        }
        Ok(if captures { Node::Group(number as u32, Box::new(inner)) } else { inner })
    }

    /// Wraps a node in the repeats that follow it.
    fn repeats_of(&mut self, mut node: Node, depth: usize) -> Result<Node> {
        loop {
            self.skip_space();
            let (min, max) = match () {
                () if self.eat("*") => (0, None),
                () if self.eat("+") => (1, None),
                () if self.eat("?") => (0, Some(1)),
                () if self.eat("{") => self.counts()?,
                () => return Ok(node),
            };
            if depth + node.height() > 2 * MAX_DEPTH {
                return Err("it is nested too deeply");
            }
            self.skip_space();
            node = Node::Repeat { inner: Box::new(node), min, max, is_greedy: !self.eat("?") };
        }
    }

    /// What follows a `{`.
    fn counts(&mut self) -> Result<(u32, Option<u32>)> {
        let (counts, rest) = self.rest.split_once('}').ok_or("a { is not closed")?;
        self.rest = rest;
        let number =
            |text: &str| text.trim().parse::<u32>().map_err(|_| "a count is written {2}, {2,} or {2,5}");
        let (min, max) = match counts.split_once(',') {
            None => (number(counts)?, Some(number(counts)?)),
            Some((min, max)) if max.trim().is_empty() => (number(min)?, None),
            Some((min, max)) => (number(min)?, Some(number(max)?)),
        };
        if max.is_some_and(|max| max < min) {
            Err("a count must run from a number up to another")
        } else {
            Ok((min, max))
        }
    }

    fn literal(&mut self, letter: char) -> Result<Node> {
        self.set(self.range(letter, letter))
    }

    fn set(&mut self, set: CharSet) -> Result<Node> {
        self.set_bytes += set.bytes();
        if self.set_bytes > MAX_SET_BYTES {
            return Err("it is too long");
        }
        self.sets.push(set);
        Ok(Node::Set(self.sets.len() as u32 - 1))
    }

    /// What follows a `[`. It may end by taking away another class: `[a-z-[aeiou]]`.
    fn class(&mut self, depth: usize) -> Result<CharSet> {
        const UNCLOSED: &str = "a [ is not closed";
        let negated = self.eat("^");
        let mut set = CharSet::default();
        loop {
            let first = self.next().ok_or(UNCLOSED)?;
            if first == '[' && self.rest.starts_with(':') {
                return Err("classes such as [:alpha:] are not supported");
            }
            set.add(&match self.member(first)? {
                Member::One(low) if !self.sees("-]") && !self.sees("-[") && self.eat("-") => {
                    let last = self.next().ok_or(UNCLOSED)?;
                    match self.member(last)? {
                        Member::One(high) if low <= high => self.range(low, high),
                        _ => return Err("a range must run from a character up to another"),
                    }
                }
                Member::One(letter) => self.range(letter, letter),
                Member::Set(members) => members,
            });
            if self.sees("]") || self.sees("-[") {
                break;
            }
        }
        if negated {
            set = set.complement();
        }
        if depth < MAX_SUBTRACTIONS && self.eat("-[") {
            set = set.without(&self.class(depth + 1)?);
        }
        if self.eat("]") { Ok(set) } else { Err(UNCLOSED) }
    }

    /// A character, or the escape that it starts.
    fn member(&mut self, first: char) -> Result<Member> {
        if first != '\\' {
            return Ok(Member::One(first));
        }
        let escaped = self.next().ok_or("it ends with a backslash")?;
        let set = match escaped {
            'n' => return Ok(Member::One('\n')),
            'r' => return Ok(Member::One('\r')),
            't' => return Ok(Member::One('\t')),
            'd' | 'D' => CharSet::range('0', '9'),
            's' | 'S' => CharSet::of(" \t\n\r"),
            'w' | 'W' => {
                let mut word = CharSet::of("_");
                ["L", "N"].into_iter().filter_map(CharSet::category).for_each(|set| word.add(set));
                word
            }
            'p' | 'P' => self.category().ok_or("the categories are \\p{L}, \\p{Lu}, \\p{Ll} and \\p{N}")?,
            '1'..='9' => return Err("back-references are not supported"),
            _ if escaped.is_ascii_alphanumeric() => return Err("it has an unknown escape"),
            _ => return Ok(Member::One(escaped)),
        };
        Ok(Member::Set(if escaped.is_ascii_uppercase() { set.complement() } else { set }))
    }

    fn category(&mut self) -> Option<CharSet> {
        let (name, rest) = self.rest.strip_prefix('{')?.split_once('}')?;
        self.rest = rest;
        CharSet::category(name).cloned()
    }

    fn range(&self, first: char, last: char) -> CharSet {
        let mut set = CharSet::range(first, last);
        if self.flags.ignore_case {
            set.add_other_cases();
        }
        set
    }

    fn skip_space(&mut self) {
        if self.flags.ignore_space {
            self.rest = self.rest.trim_start_matches([' ', '\t', '\n', '\r']);
        }
    }

    fn next(&mut self) -> Option<char> {
        let next = self.rest.chars().next()?;
        self.rest = &self.rest[next.len_utf8()..];
        Some(next)
    }

    fn sees(&self, prefix: &str) -> bool {
        self.rest.starts_with(prefix)
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }
}
