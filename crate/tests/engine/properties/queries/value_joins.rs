//! Parts that share no node, and that only their values connect. An optimiser turns these into joins.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::patterns::Block;
use super::phrase::*;
use super::scope::{Role, Scope};
use super::{Size, Writer};
use crate::properties::strategies::{maybe, weighted};

/// Each gives the value `#V`, most of them for the node `#N`. `#X` and `#M` are their own variables.
/// `#0` is an attribute, `#1` is computed from `#X`, `#2` narrows the nodes, `#3` is an aggregate,
/// and `#4` is a list of constants.
const SOURCES: &[&str] = &[
    "#2 #N @#0 #V .",
    "#2 #N @#0 #V .",
    "#2 #N @#0 #V .",
    "#2 #N @#0 #X . BIND(#1 AS #V)",
    "#2 #N @#0 #X . BIND(#1 AS #V)",
    "#2 #N @#0 #X . BIND(#1 AS #V)",
    "#2 #N @label #M . OPTIONAL { #N @#0 #V }",
    "#2 #N @label #M . OPTIONAL { #N p/p #N . #N @#0 #V }",
    "#2 #N @label #M . OPTIONAL { #N @#0 #X . BIND(#1 AS #V) }",
    "#2 #N @label #M . OPTIONAL { #N @#0 #X } BIND(COALESCE(#1, #N) AS #V)",
    "{ #2 #N @#0 #V } UNION { #2 #N @#0 #X . BIND(#1 AS #V) }",
    "{ SELECT #N (#3 AS #V) WHERE { #2 #N p|^p #M . #M @#0 #X } GROUP BY #N }",
    "{ SELECT (#3 AS #V) WHERE { #2 #N @#0 #X } }",
    "{ SELECT DISTINCT (#1 AS #V) WHERE { #2 #N @#0 #X } }",
    "VALUES #V { #4 }",
];

/// Some of the results are stored in the graph too, and some cannot be.
const FROM_NUMBERS: &[&str] = &[
    "#X + 1",
    "#X + 1",
    "#X",
    "#X * 1.0",
    "#X / 2",
    "2 - #X",
    "2 / #X",
    "#X * 3000000000",
    "#X > 1",
    "STR(#X)",
    "IF(#X > 1, #X, \"red\")",
    "IF(#X > 1, #N, #X)",
];
const FROM_STRINGS: &[&str] = &[
    "LCASE(#X)",
    "UCASE(#X)",
    "STR(#X)",
    "CONCAT(#X, \"\")",
    "CONCAT(#X, \"!\")",
    "SUBSTR(#X, 1, 3)",
    "STRLEN(#X)",
];
const FROM_ANYTHING: &[&str] = &[
    "#X",
    "STR(#X)",
    "#X + 0",
    "xsd:double(#X)",
    "xsd:dateTime(#X)",
    "isNumeric(#X)",
    "COALESCE(#X * 1, #X)",
];

// Comparisons of the values `#L` and `#R` of the two sides.
const ON_NUMBERS: &[&str] = &[
    "#R = #L + 1",
    "#R = #L + 1",
    "#L - 1 = #R",
    "#R - #L = 1",
    "#L * 2 = #R + 1",
    "#R = #L / 2",
    "ABS(#L) = ABS(#R)",
    "#R > #L && #R <= #L + 2",
    "#R > #L && #R <= #L + 2",
    "#L - 1 <= #R && #L + 0.5 > #R",
    "#L >= #R && #L < #R + 2",
    "#R + 1 > #L && #R + 1 < #L + 3",
    "#R IN (#L, #L + 1)",
    "#L IN (#R - 1, 2)",
    // From 2^53 on, floats skip the odd integers.
    "#L + 9007199254740992 = #R + 9007199254740992.0",
];
const ON_STRINGS: &[&str] = &[
    "LCASE(#L) = LCASE(#R)",
    "LCASE(#L) = LCASE(#R)",
    "#R = LCASE(#L)",
    "STRLEN(#L) = STRLEN(#R)",
    "#R >= #L && #R < CONCAT(#L, \"z\")",
];
const ON_ANYTHING: &[&str] = &[
    "#L = #R",
    "#R = #L",
    "sameTerm(#L, #R)",
    "STR(#L) = STR(#R)",
    "#R IN (#L)",
    "!(#L != #R)",
    "COALESCE(#L, 2) = COALESCE(#R, 2)",
    "#L < #R",
    "#R >= #L && #R <= #L",
];
const ON_ONE_SIDE: &[&str] = &["#L = 2", "#R = 1", "#R > 2", "#L = \"red\"", "!BOUND(#L)", "!BOUND(#R)"];

/// Patterns that give a value.
#[derive(Debug, Clone)]
pub struct Source(Phrase);

#[derive(Debug, Clone)]
pub struct ValueJoin {
    left: Source,
    /// A value that is already in scope, to take the place of `left`.
    known_left: Option<Index>,
    right: Source,
    /// Without one, the two sides bind the same variable.
    condition: Option<Phrase>,
    kind: JoinKind,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum JoinKind {
    Inner,
    Optional,
    Exists,
    NotExists,
    Minus,
}

/// The values of two sides are mostly of one family, so that some of them match.
#[derive(Clone, Copy)]
enum Family {
    Numbers,
    Strings,
    Anything,
}

pub fn sources(size: Size) -> BoxedStrategy<Source> {
    in_every_family(|family| family.sources(size))
}

pub fn value_joins(size: Size) -> BoxedStrategy<ValueJoin> {
    use JoinKind::*;
    in_every_family(|family| {
        let source = family.sources(size);
        let kind = select(&[Inner, Inner, Inner, Inner, Optional, Exists, NotExists, Minus][..]);
        let parts = (source.clone(), maybe(70, any::<Index>()), source, maybe(70, family.conditions()), kind);
        let join = |(left, known_left, right, condition, kind)| ValueJoin {
            left,
            known_left,
            right,
            condition,
            kind,
        };
        parts.prop_map(join).boxed()
    })
}

fn in_every_family<T: std::fmt::Debug + 'static>(
    strategy: impl Fn(Family) -> BoxedStrategy<T>,
) -> BoxedStrategy<T> {
    weighted([
        (6, strategy(Family::Numbers)),
        (2, strategy(Family::Strings)),
        (2, strategy(Family::Anything)),
    ])
}

impl Family {
    fn sources(self, size: Size) -> BoxedStrategy<Source> {
        let (attributes, computations, constant): (&[&str], _, _) = match self {
            Family::Numbers => (&["n", "n", "rank"], FROM_NUMBERS, constant_of("n")),
            Family::Strings => (&["s", "s", "s", "label"], FROM_STRINGS, constant_of("s")),
            Family::Anything => (&["m", "m", "n"], FROM_ANYTHING, constant_of("m")),
        };
        let aggregates: &[&str] = match self {
            Family::Numbers => {
                &["MAX(#X)", "MIN(#X + 1)", "COUNT(*)", "SUM(#X)", "AVG(#X)", "COUNT(DISTINCT #X)"]
            }
            Family::Strings | Family::Anything => &["MAX(#X)", "MIN(#X)", "MIN(LCASE(#X))"],
        };
        let narrowing = match size {
            Size::Small => words(&["", "", "", "", "#N @rank < 3 .", "#N p [] ."]),
            Size::Medium => template(&["#N @rank < #0 ."], [&count(&[8, 40, 80])]),
        };
        let constants = list(" ", 90, &weighted([(4, constant), (1, words(&["UNDEF"]))]));
        let parts = [&words(attributes), &words(computations), &narrowing, &words(aggregates), &constants];
        template(SOURCES, parts).prop_map(Source).boxed()
    }

    fn conditions(self) -> Phrases {
        let comparison = match self {
            Family::Numbers => weighted([(1, words(ON_ANYTHING)), (3, words(ON_NUMBERS))]),
            Family::Strings => weighted([(1, words(ON_ANYTHING)), (2, words(ON_STRINGS))]),
            Family::Anything => weighted([(5, words(ON_ANYTHING)), (1, words(ON_NUMBERS))]),
        };
        const COMBINED: &[&str] = &[
            "(#0) || (#1)",
            "(#0) || (#1)",
            "(#0) || #2",
            "#2 || (#0)",
            "(#0) || (#1) || #2",
            "((#0) && #2) || (#1)",
            "(#0) && (#1)",
            "!(#0)",
        ];
        let combined = template(COMBINED, [&comparison, &comparison, &words(ON_ONE_SIDE)]);
        weighted([(3, comparison), (2, combined)])
    }
}

impl Writer {
    /// Writes patterns that bind `value`, and adds their variables to `scope`.
    pub(super) fn source(&mut self, source: &Source, value: &str, scope: &mut Scope) -> String {
        let text = self.closed(&source.0);
        let node = self.fresh("?n");
        let hides_node =
            text.starts_with("VALUES") || text.starts_with("{ SELECT") && !text.contains("GROUP BY");
        if !hides_node {
            scope.add(&node, Role::Node);
        }
        scope.add(value, Role::Value);
        let text = text.replace("#X", &self.fresh("?t")).replace("#M", &self.fresh("?t"));
        text.replace("#N", &node).replace("#V", value)
    }

    pub(super) fn value_join(&mut self, join: &ValueJoin, block: &mut Block) -> String {
        use JoinKind::*;
        let (left_value, left) =
            match join.known_left.and_then(|index| block.scope.pick(&[Role::Value], index)) {
                Some(known) => (known, String::new()),
                None => {
                    let value = self.fresh("?v");
                    let text = self.source(&join.left, &value, &mut block.scope);
                    (value, text)
                }
            };

        // The right side binds the left one's variable, or one of its own that a filter compares with it.
        // `MINUS` sees only shared variables, and under `EXISTS` a shared one must not be bound by `BIND`.
        let mut right_scope = Scope::default();
        let right = self.source(&join.right, "#R", &mut right_scope);
        let is_correlated = matches!(join.kind, Exists | NotExists) || self.in_exists && left.is_empty();
        let condition = match &join.condition {
            _ if is_correlated && right.contains("BIND") && join.condition.is_none() => {
                Some("#L = #R".into())
            }
            Some(condition) if join.kind != Minus || is_correlated => Some(self.closed(condition)),
            _ => None,
        };
        let right_value = if condition.is_some() { self.fresh("?v") } else { left_value.clone() };
        let filter = condition.as_ref().map_or(String::new(), |condition| format!("FILTER({condition})"));

        // A variable that is in scope can be bound again by `BIND` only in a group of its own.
        let needs_group = condition.is_none() && right.contains("BIND");
        let right = match join.kind {
            Inner if needs_group => format!("{{ {right} }}"),
            Inner => format!("{right} {filter}"),
            Optional => format!("OPTIONAL {{ {right} {filter} }}"),
            Exists => format!("FILTER EXISTS {{ {right} {filter} }}"),
            NotExists => format!("FILTER NOT EXISTS {{ {right} {filter} }}"),
            Minus => format!("MINUS {{ {right} }}"),
        };
        if matches!(join.kind, Inner | Optional) {
            block.scope = block.scope.with(&right_scope.only(&[Role::Node]));
            block.scope.add(&right_value, Role::Value);
        }
        format!("{left} {}", right.replace("#L", &left_value).replace("#R", &right_value))
    }
}
