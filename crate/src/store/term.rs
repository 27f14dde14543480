//! Every value in 32 bits.

/// A tag in the top three bits, and a position or a small integer below it.
///
/// Some values have two representations that compare equal: `45` and `45.0`, a date and its midnight. Their terms
/// differ in one bit, which [`Term::key`] clears. So two terms hold equal values exactly when their keys are
/// the same, and joins, groups and indexes never look at the dictionary.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Term(u32);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tag {
    Node,
    Edge,
    Text,
    /// Unbound, the booleans, and paths.
    Other,
    SmallInt,
    /// A small whole number that is a float.
    SmallFloat,
    /// A large integer, a fraction or a date-time, kept in the dictionary.
    Scalar,
    /// Also called [`Tag::ScalarAlternate`].
    ScalarTwin,
}

impl Tag {
    /// The alternate representation of a [`Tag::Scalar`]: a large whole number as a float, or a midnight as a date.
    #[allow(non_upper_case_globals, reason = "it is used as a variant is, also in patterns")]
    pub const ScalarAlternate: Tag = Tag::ScalarTwin;
}

const PAYLOAD_BITS: u32 = 29;
const SMALL_BIAS: i64 = 1 << (PAYLOAD_BITS - 1);

impl Term {
    /// How many nodes, edges, strings or paths terms can tell apart.
    pub const CAPACITY: u32 = (1 << PAYLOAD_BITS) - 3;
    /// The whole numbers that fit in a term.
    pub const SMALL_INTS: std::ops::Range<i64> = -SMALL_BIAS..SMALL_BIAS;
    pub const UNBOUND: Term = Term::new(Tag::Other, Self::CAPACITY);
    pub const FALSE: Term = Term::new(Tag::Other, Self::CAPACITY + 1);
    pub const TRUE: Term = Term::new(Tag::Other, Self::CAPACITY + 2);

    #[inline]
    pub const fn new(tag: Tag, payload: u32) -> Self {
        Self((tag as u32) << PAYLOAD_BITS | payload)
    }

    #[inline]
    pub const fn node(index: u32) -> Self {
        Self::new(Tag::Node, index)
    }

    #[inline]
    pub const fn edge(index: u32) -> Self {
        Self::new(Tag::Edge, index)
    }

    pub const fn path(index: u32) -> Self {
        Self::new(Tag::Other, index)
    }

    pub const fn bool(truth: bool) -> Self {
        if truth { Self::TRUE } else { Self::FALSE }
    }

    /// Biased, so that small numbers sort as their terms do.
    #[inline]
    pub fn small_int(number: i64) -> Option<Self> {
        let fits = Self::SMALL_INTS.contains(&number);
        fits.then(|| Self::new(Tag::SmallInt, (number + SMALL_BIAS) as u32))
    }

    #[inline]
    pub const fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    #[inline]
    pub const fn bits(self) -> u32 {
        self.0
    }

    #[inline]
    pub const fn tag(self) -> Tag {
        match self.0 >> PAYLOAD_BITS {
            0 => Tag::Node,
            1 => Tag::Edge,
            2 => Tag::Text,
            3 => Tag::Other,
            4 => Tag::SmallInt,
            5 => Tag::SmallFloat,
            6 => Tag::Scalar,
            _ => Tag::ScalarTwin,
        }
    }

    #[inline]
    pub const fn payload(self) -> u32 {
        self.0 & ((1 << PAYLOAD_BITS) - 1)
    }

    #[inline]
    pub const fn index(self) -> usize {
        self.payload() as usize
    }

    /// The term that stands for every representation of this value.
    #[inline]
    pub const fn key(self) -> Self {
        // The four tags with the top bit set come in pairs that differ in their lowest bit.
        let is_paired = self.0 >> 31;
        Self(self.0 & !(is_paired << PAYLOAD_BITS))
    }

    /// The other representation of a whole number or a midnight.
    pub const fn alternate(self) -> Self {
        Self(self.0 ^ 1 << PAYLOAD_BITS)
    }

    #[doc(hidden)]
    #[deprecated(note = "renamed to `alternate`")]
    pub const fn twin(self) -> Self {
        self.alternate()
    }

    #[inline]
    pub fn is_bound(self) -> bool {
        self != Self::UNBOUND
    }

    #[inline]
    pub fn is_node(self) -> bool {
        self.tag() == Tag::Node
    }

    #[inline]
    pub fn is_path(self) -> bool {
        self.tag() == Tag::Other && self.payload() < Self::CAPACITY
    }

    /// The whole number held in the term itself, be it an integer or a float.
    #[inline]
    pub fn as_small(self) -> Option<i64> {
        (self.key().tag() == Tag::SmallInt).then(|| self.small_number())
    }

    /// For a term that is known to hold one.
    #[inline]
    pub(crate) fn small_number(self) -> i64 {
        i64::from(self.payload()) - SMALL_BIAS
    }
}
