//! The physical plan: which algorithm runs each operator of the algebra, and which columns pass between them.
//!
//! It is plain data that names variables and indexes. The [planner] makes one, it can be [printed](print()), and
//! the executor opens it into running operators.

mod layout;
mod planner;
mod print;

use std::borrow::Cow;

pub(crate) use layout::{Layout, Slot};
pub(crate) use planner::plan;
pub(crate) use print::{Names, print};

use crate::algebra::{
    Aggregate, ConstantId, ExistsMode, Expr, Labels, OnFailure, Operand, PathPattern, SortKey, Values, Var,
    Write,
};
use crate::error::Span;
use crate::store::Owner;
use crate::topology::Direction;
use crate::value::Comparison;

#[derive(Debug)]
pub(crate) struct PhysicalPlan<'p> {
    pub root: Pipeline<'p>,
    /// How many nodes there are, in all pipelines together.
    pub node_count: usize,
    /// Which node's counters stand for which operator of the algebra.
    pub attributions: Vec<Attribution>,
    /// Whether every path has left the pipeline by the time that the next ones are looked for.
    pub paths_are_transient: bool,
}

/// Nodes in the order they run, each on the rows of the one before.
#[derive(Debug, Default)]
pub(crate) struct Pipeline<'p> {
    pub input: Layout,
    pub nodes: Vec<Node<'p>>,
}

#[derive(Debug)]
pub(crate) struct Node<'p> {
    pub algorithm: Algorithm<'p>,
    /// A variable that the input has too is carried over. The algorithm binds the others.
    pub output: Layout,
    /// Unique in the plan.
    pub number: usize,
}

#[derive(Debug)]
pub(crate) enum Algorithm<'p> {
    /// Rows written in the query.
    Values(&'p Values),
    /// One row for each distinct constant.
    Constants(Vec<ConstantId>),
    Lookup(Lookup<'p>),
    /// Binds a node that is in two adjacency lists.
    Intersect([AdjacencyList<'p>; 2], Var),
    /// Binds the source and the target of a bound edge.
    EdgeEnds {
        edge: Var,
        labels: &'p Labels,
        source: Var,
        target: Var,
    },
    PathSearch(Box<PathSearch<'p>>),
    Filter(Predicate<'p>),
    /// Binds a value column.
    Compute(Var, Cow<'p, Expr>, OnFailure),
    /// Turns a value column into the graph's terms, for an index. A value that the graph lacks becomes null.
    Encode(Var),
    /// Drops columns, and may copy a column or a constant into a new one.
    Project(Option<(Var, Operand)>),
    /// Binds a term column to a property that holds no lists, or to null.
    Fetch {
        var: Var,
        element: Var,
        owner: Owner,
        name: &'p str,
    },
    Unwind(Var, Operand),
    Narrow {
        var: Var,
        source: Var,
        owner: Owner,
        span: Span,
    },
    BuildPath(Var, &'p [Var]),
    Write(&'p Write, Span),
    /// The rows that the last phase has left.
    Resume,
    HashJoin(Box<HashJoin<'p>>),
    /// Gives the rows of each subplan in turn. If `is_optional`, also the input rows for which they have none.
    Apply {
        subplans: Vec<Subplan<'p>>,
        is_optional: bool,
        /// Whether an input row that has no match comes out in its place among those that do.
        keeps_order: bool,
    },
    Exists(Box<Subplan<'p>>, ExistsMode),
    HashAggregate {
        keys: &'p [Var],
        aggregates: &'p [Aggregate],
    },
    Sort {
        keys: &'p [SortKey],
        top: Option<u64>,
    },
    /// Keeps the first of the rows that are equal in the output's columns.
    Distinct,
    /// Folds the rows of each node into one, and adds up their weights.
    CountByNode,
    Slice {
        offset: u64,
        limit: Option<u64>,
    },
    /// Lists each row as often as its weight says: at the end of a query, and before an operator with effects.
    Output,
}

/// An index nested-loop join, or a scan if the key is not given.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Lookup<'p> {
    pub index: IndexName<'p>,
    pub key: Binding,
    /// Given only if the key is too.
    pub value: Binding,
    /// Binds the edge of an adjacency row, or an attribute's value as it is stored: `45.0` where `45` was given.
    pub payload: Option<Var>,
    /// If not, one match is as good as many.
    pub counts_matter: bool,
    /// For a free key in an index that is in order: how it must compare with variables of the input.
    pub key_range: [Option<(Comparison, Var)>; 2],
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum IndexName<'p> {
    /// From an element to its values of an attribute.
    ById(Owner, &'p str),
    /// From a value of an attribute to its elements.
    ByValue(Owner, &'p str),
    /// From a node to its neighbours. With [`Labels::Except`] it has the edges of every label.
    Adjacency(&'p Labels, Direction),
}

/// One column of an index, as a lookup uses it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Binding {
    Given(Operand),
    /// Bound by the lookup if the output has it, and otherwise only counted.
    Free(Var),
}

/// The neighbours of a bound node.
#[derive(Debug, Clone, Copy)]
pub(crate) struct AdjacencyList<'p> {
    pub node: Var,
    pub labels: &'p Labels,
    pub direction: Direction,
}

#[derive(Debug)]
pub(crate) struct PathSearch<'p> {
    pub pattern: &'p PathPattern,
    pub span: Span,
    /// `Forward` if the near end, which the input binds, is the source.
    pub side: Direction,
    /// The rows whose nodes the search aims for. Without them the far end is the input's, or else any node.
    pub goals: Option<Pipeline<'p>>,
    pub counts_matter: bool,
    /// Whether a later filter drops the paths that end where they start.
    pub ends_differ: bool,
}

/// All but the last are decided on terms alone.
#[derive(Debug)]
pub(crate) enum Predicate<'p> {
    Compare(Var, Comparison, ConstantId),
    Among(Var, Vec<ConstantId>),
    Equal(Var, Var),
    NotEqual(Var, Var),
    EdgeLabel(Var, &'p Labels),
    Expression(Cow<'p, Expr>),
}

/// Holds the rows of the build side in indexes, and probes those with the input.
#[derive(Debug)]
pub(crate) struct HashJoin<'p> {
    pub kind: JoinKind,
    pub build: Pipeline<'p>,
    /// If set, a database gives the build pipeline its input, which is all value columns.
    pub remote: Option<RemoteInput>,
    /// The shared variables that both sides always bind.
    pub keys: Vec<Var>,
    /// The other shared variables. As in SPARQL, null agrees with any value.
    pub nullable_keys: Vec<Var>,
    /// A pair of rows must also meet one of these, unless there are none.
    pub conditions: Vec<PairCondition>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum JoinKind {
    Inner,
    /// Keeps the input rows that agree with no build row on at least one variable that both bind.
    Minus,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct RemoteInput {
    /// The id of the delegated join.
    pub operator: u32,
    /// The variable whose values in each batch are sent along, to narrow the statement down.
    pub bindings: Option<Var>,
}

#[derive(Debug)]
pub(crate) struct PairCondition {
    /// A variable of the probe side, and one of the build side. `None` is the constant true.
    pub equalities: Vec<(Option<Var>, Option<Var>)>,
    pub lower: Option<PairBound>,
    pub upper: Option<PairBound>,
}

/// A limit that the probe row sets on a variable of the build side.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PairBound {
    pub probe: Var,
    pub build: Var,
    pub is_inclusive: bool,
}

/// A pipeline that starts from the rows of the node that holds it.
#[derive(Debug)]
pub(crate) struct Subplan<'p> {
    pub pipeline: Pipeline<'p>,
    /// The column that says which input row each row continues. There is none if it could serve only one.
    pub row_number: Option<Var>,
    /// If not, it runs on one input row at a time.
    pub takes_batches: bool,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Attribution {
    pub operator: u32,
    pub node: usize,
    pub share: Share,
}

/// What of a node's work belongs to an operator.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Share {
    RowsAndTime,
    /// The operator needs no work of its own.
    Rows,
    /// It is the first of two that run as one node, which counts the rows that would have passed between them.
    IntermediateRows,
}

impl Pipeline<'_> {
    pub fn output(&self) -> &Layout {
        self.nodes.last().map_or(&self.input, |node| &node.output)
    }

    /// Whether any node passes the test, here or in a pipeline that a node holds.
    pub fn uses(&self, test: &mut dyn FnMut(&Algorithm) -> bool) -> bool {
        self.nodes.iter().map(|node| &node.algorithm).any(|algorithm| {
            test(algorithm)
                || match algorithm {
                    Algorithm::HashJoin(join) => join.build.uses(test),
                    Algorithm::PathSearch(search) => {
                        search.goals.as_ref().is_some_and(|goals| goals.uses(test))
                    }
                    Algorithm::Apply { subplans, .. } => subplans.iter().any(|each| each.pipeline.uses(test)),
                    Algorithm::Exists(subplan, _) => subplan.pipeline.uses(test),
                    _ => false,
                }
        })
    }

    /// Whether its rows come out in the order of the input rows that they continue.
    fn keeps_order(&self) -> bool {
        self.nodes.iter().all(|node| match &node.algorithm {
            Algorithm::PathSearch(_) | Algorithm::CountByNode => false,
            Algorithm::Apply { subplans, is_optional, keeps_order } => match &subplans[..] {
                [only] if only.takes_batches => (*keeps_order || !is_optional) && only.pipeline.keeps_order(),
                _ => subplans.iter().any(|subplan| !subplan.takes_batches),
            },
            _ => true,
        })
    }
}

impl Binding {
    pub fn given(self) -> Option<Operand> {
        match self {
            Self::Given(operand) => Some(operand),
            Self::Free(_) => None,
        }
    }

    pub fn free(self) -> Option<Var> {
        match self {
            Self::Given(_) => None,
            Self::Free(var) => Some(var),
        }
    }
}
