//! The syntax tree. Two trees are equal if they say the same, wherever they stand in the text.

use super::Mode;
use crate::error::Span;
use crate::graph::Constraint;
use crate::topology::Direction;
use crate::value::{Comparison, Value};

#[derive(Debug, Clone)]
pub struct Located<T> {
    pub value: T,
    pub span: Span,
}

impl<T: PartialEq> PartialEq for Located<T> {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
    }
}

pub type Name = Located<String>;
pub type Clause = Located<ClauseKind>;
pub type Expr = Located<ExprKind>;

#[derive(Debug)]
pub struct Statement {
    pub mode: Mode,
    pub body: Located<Body>,
}

#[derive(Debug)]
pub enum Body {
    Query(Query),
    /// The flag is `IF NOT EXISTS`, and in the next `IF EXISTS`.
    AddConstraint(Constraint, bool),
    DropConstraint(String, bool),
    /// Every attribute can be looked up, so making or dropping an index does nothing.
    Index,
}

#[derive(Debug, PartialEq)]
pub struct Query {
    /// Several are the parts of a `UNION`.
    pub branches: Vec<Vec<Clause>>,
    pub removes_duplicates: bool,
}

#[derive(Debug, PartialEq)]
pub enum ClauseKind {
    Match {
        is_optional: bool,
        patterns: Vec<Pattern>,
        filter: Option<Expr>,
    },
    Unwind(Expr, Name),
    With(Projection),
    Return(Projection),
    Finish,
    /// `imports` is what its brackets name, if it has any. None of them stands for all, as `(*)`.
    Subquery {
        is_optional: bool,
        imports: Option<Option<Vec<Name>>>,
        query: Query,
    },
    /// Each column that it yields comes with its alias.
    Procedure {
        name: Name,
        arguments: Vec<Expr>,
        yields: Option<Vec<[Name; 2]>>,
        filter: Option<Expr>,
    },
    LoadCsv {
        has_headers: bool,
        url: Expr,
        name: Name,
        separator: char,
    },
    Create(Vec<Pattern>),
    /// Each assignment says whether it is for a row that creates the pattern.
    Merge(Pattern, Vec<(bool, Assignment)>),
    /// `REMOVE` too.
    Set(Vec<Assignment>),
    Delete {
        detaches: bool,
        targets: Vec<Expr>,
    },
    Foreach(Name, Expr, Vec<Clause>),
}

#[derive(Debug, Default, PartialEq)]
pub struct Projection {
    pub is_distinct: bool,
    pub has_star: bool,
    pub items: Vec<Item>,
    /// Each with whether it descends.
    pub order: Vec<(Expr, bool)>,
    pub skip: Option<Expr>,
    pub limit: Option<Expr>,
    pub filter: Option<Expr>,
}

#[derive(Debug, PartialEq)]
pub struct Item {
    pub expr: Expr,
    /// Without an alias, it is the expression as written.
    pub name: Name,
    pub has_alias: bool,
}

#[derive(Debug, PartialEq)]
pub struct Assignment {
    pub target: Expr,
    pub change: Change,
}

#[derive(Debug, PartialEq)]
pub enum Change {
    /// With no value, it is removed.
    Property(String, Option<Expr>),
    Properties {
        source: Expr,
        replaces: bool,
    },
    Labels {
        names: Vec<Name>,
        are_wanted: bool,
    },
}

#[derive(Debug, PartialEq)]
pub struct Pattern {
    pub name: Option<Name>,
    pub selector: Option<PathSelector>,
    pub path: Path,
}

/// Nodes, with a link between each two.
#[derive(Debug, Default, PartialEq)]
pub struct Path {
    pub nodes: Vec<Located<Element>>,
    pub links: Vec<Located<Link>>,
    /// The `WHERE` of a path in brackets.
    pub filter: Option<Expr>,
}

/// Which of the paths between two nodes are kept.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PathSelector {
    /// So many of the shortest, or else all that are as short as any.
    pub count: Option<u64>,
    /// Written as `shortestPath(…)`, which chooses among the paths that pass the clause's `WHERE`.
    pub is_function: bool,
}

#[derive(Debug, PartialEq)]
pub enum Link {
    /// With no direction, it may run either way.
    Edge(Element, Option<Direction>),
    /// A path of edges, some number of times. Outside it, its variables are lists.
    Repeat { body: Box<Path>, min: u64, max: Option<u64> },
}

/// What stands in a node's brackets, or an edge's.
#[derive(Debug, Default, PartialEq)]
pub struct Element {
    pub name: Option<Name>,
    pub labels: Option<LabelExpr>,
    /// A map, or a parameter.
    pub properties: Option<Expr>,
    pub filter: Option<Expr>,
}

#[derive(Debug, PartialEq)]
pub enum LabelExpr {
    Name(Name),
    /// `%`
    Any,
    Not(Box<LabelExpr>),
    And(Vec<LabelExpr>),
    Or(Vec<LabelExpr>),
}

#[derive(Debug, PartialEq)]
pub enum ExprKind {
    Literal(Value<'static>),
    Parameter(String),
    Variable(String),
    /// An operator or a list, by the name of its [`Builtin`](crate::builtin::Builtin).
    Operator(&'static str, Vec<Expr>),
    /// The name is in lower case. `count(*)` has no arguments.
    Call {
        name: Name,
        is_distinct: bool,
        arguments: Vec<Expr>,
    },
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Not(Box<Expr>),
    /// `a < b <= c` has three operands and two comparisons.
    Compare(Vec<Expr>, Vec<Comparison>),
    Regex(Box<[Expr; 2]>),
    Property(Box<Expr>, Name),
    HasLabels(Box<Expr>, LabelExpr),
    Map(Vec<(Name, Expr)>),
    /// `n {.*, key: value}`
    MapProjection {
        base: Box<Expr>,
        has_all: bool,
        entries: Vec<(Name, Expr)>,
    },
    Case {
        subject: Option<Box<Expr>>,
        branches: Vec<[Expr; 2]>,
        otherwise: Option<Box<Expr>>,
    },
    Loop(Box<Loop>),
    /// A pattern as a condition.
    Pattern(Box<Pattern>),
    /// `[pattern WHERE filter | value]`, where the filter is the path's.
    PatternComprehension(Box<Pattern>, Box<Expr>),
    Subquery(SubqueryKind, Query),
}

#[derive(Debug, PartialEq)]
pub struct Loop {
    pub kind: LoopKind,
    pub name: Name,
    pub list: Expr,
    pub filter: Option<Expr>,
    /// What follows the `|`.
    pub body: Option<Expr>,
}

#[derive(Debug, PartialEq)]
pub enum LoopKind {
    Comprehension,
    /// With the accumulator, and its first value.
    Reduce(Name, Expr),
    All,
    Any,
    None,
    Single,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum SubqueryKind {
    Exists,
    Count,
    Collect,
}

impl ClauseKind {
    pub fn writes(&self) -> bool {
        match self {
            Self::Create(_) | Self::Merge(..) | Self::Set(_) | Self::Delete { .. } | Self::Foreach(..) => {
                true
            }
            Self::Subquery { query, .. } => query.writes(),
            Self::Procedure { arguments, .. } => arguments.iter().any(|argument| {
                matches!(&argument.value, ExprKind::Map(options) if options.iter().any(|(key, _)| key.value == "write"))
            }),
            _ => false,
        }
    }
}

impl Query {
    pub fn writes(&self) -> bool {
        self.branches.iter().flatten().any(|clause| clause.value.writes())
    }
}

impl Expr {
    /// Those that are evaluated once for each row: not a loop's body, and nothing in a pattern or a subquery.
    pub fn operands(&self) -> Vec<&Expr> {
        match &self.value {
            ExprKind::Operator(_, list) | ExprKind::Call { arguments: list, .. } => list.iter().collect(),
            ExprKind::And(list) | ExprKind::Or(list) | ExprKind::Compare(list, _) => list.iter().collect(),
            ExprKind::Not(inner) | ExprKind::Property(inner, _) | ExprKind::HasLabels(inner, _) => {
                vec![inner]
            }
            ExprKind::Regex(operands) => operands.iter().collect(),
            ExprKind::Map(entries) | ExprKind::MapProjection { entries, .. } => {
                entries.iter().map(|(_, value)| value).collect()
            }
            ExprKind::Case { subject, branches, otherwise } => {
                subject.iter().chain(otherwise).map(Box::as_ref).chain(branches.iter().flatten()).collect()
            }
            ExprKind::Loop(each) => match &each.kind {
                LoopKind::Reduce(_, initial) => vec![initial, &each.list],
                _ => vec![&each.list],
            },
            _ => Vec::new(),
        }
    }

    /// The parts of an `AND`, or else the expression itself.
    pub fn conjuncts(&self) -> Vec<&Expr> {
        match &self.value {
            ExprKind::And(parts) => parts.iter().flat_map(Self::conjuncts).collect(),
            _ => vec![self],
        }
    }
}

impl LabelExpr {
    /// `None` unless it asks for all of some names, and nothing else.
    pub fn as_conjunction(&self) -> Option<Vec<&Name>> {
        match self {
            Self::Name(name) => Some(vec![name]),
            Self::And(parts) => {
                Some(parts.iter().map(Self::as_conjunction).collect::<Option<Vec<_>>>()?.concat())
            }
            _ => None,
        }
    }

    pub fn names(&self) -> Vec<&Name> {
        match self {
            Self::Name(name) => vec![name],
            Self::Any => Vec::new(),
            Self::Not(inner) => inner.names(),
            Self::And(parts) | Self::Or(parts) => parts.iter().flat_map(Self::names).collect(),
        }
    }

    /// Of an element with just one label. `None` stands for any that it does not name.
    pub fn matches_only(&self, label: Option<&str>) -> bool {
        match self {
            Self::Name(name) => label == Some(&name.value),
            Self::Any => true,
            Self::Not(inner) => !inner.matches_only(label),
            Self::And(parts) => parts.iter().all(|part| part.matches_only(label)),
            Self::Or(parts) => parts.iter().any(|part| part.matches_only(label)),
        }
    }
}

impl Path {
    /// Of its nodes and edges.
    pub fn names(&self) -> Vec<&Name> {
        let mut names: Vec<_> = self.nodes.iter().filter_map(|node| node.value.name.as_ref()).collect();
        for link in &self.links {
            match &link.value {
                Link::Edge(edge, _) => names.extend(&edge.name),
                Link::Repeat { body, .. } => names.extend(body.names()),
            }
        }
        names
    }
}
