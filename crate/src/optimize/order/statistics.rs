//! What the data says about the tables of a region.

use super::{Estimate, JoinOrderer, bounded};
use crate::algebra::{AttributePattern, ConstantId, EdgePattern, Op, Operand, Operator, Var, VarSet};
use crate::graph::LABEL;
use crate::store::{AttributeTable, Index, Membership, Owner};
use crate::topology::Direction;

pub struct TableStats {
    pub rows: f64,
    /// How many rows are read to get them when no variable is bound.
    pub scanned: f64,
    pub columns: Vec<ColumnStats>,
    pub access: Access,
    /// Whether it is an edge that binds only its ends, so that two of its kind can be intersected.
    pub is_adjacency: bool,
}

/// How a table can be joined on a comparison, with rows that share no variable with it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// An equality on this variable uses an index, and so does a band if that is ordered. Any other comparison
    /// holds the table's rows.
    ValueIndex {
        value: Var,
        is_ordered: bool,
    },
    Held,
    /// It is read whole for each row.
    RowByRow,
}

#[derive(Clone, Copy)]
pub struct ColumnStats {
    pub var: Var,
    /// How many values the rows are spread over.
    pub distinct: f64,
    /// Which nodes those are, if that is known.
    pub membership: Option<Membership>,
}

impl JoinOrderer<'_> {
    /// `joined` has the variables that other tables bind too. Only for those is anything costly worked out.
    pub(super) fn table_stats(&mut self, op: &mut Op, vars: &VarSet, joined: &VarSet) -> TableStats {
        let access = match *op {
            Op::Attribute(ref pattern @ AttributePattern { value: Operand::Var(value), .. }) => {
                Access::ValueIndex {
                    value,
                    is_ordered: self.table(pattern).is_some_and(AttributeTable::is_ordered_by_value),
                }
            }
            Op::Union(_) => Access::RowByRow,
            _ => Access::Held,
        };
        let is_adjacency = op.as_link().is_some_and(|link| link.pattern.edge.is_none());
        let (rows, mut columns) = match op {
            Op::Attribute(pattern) => self.attribute(pattern, joined),
            Op::Edge(pattern) => self.edge(pattern, joined),
            Op::Union(branches) => self.union(branches, vars),
            Op::Values(values) => spread_evenly(values.rows.len() as f64, vars, &[]),
            other => {
                let rows = other
                    .chains_mut()
                    .iter_mut()
                    .map(|chain| self.order_chain(chain, Estimate::unit()))
                    .sum();
                spread_evenly(rows, vars, &self.distinct)
            }
        };
        for column in &mut columns {
            column.distinct = column.distinct.max(1.0);
            let known = &mut self.distinct[column.var.index()];
            *known = known.min(column.distinct).min(rows.max(1.0));
        }
        TableStats { rows: bounded(rows), scanned: rows, columns, access, is_adjacency }
    }

    fn attribute(&self, pattern: &AttributePattern, joined: &VarSet) -> (f64, Vec<ColumnStats>) {
        let Some(table) = self.table(pattern) else {
            let vars = pattern.value.var().into_iter().chain([pattern.subject]).collect();
            return spread_evenly(0.0, &vars, &[]);
        };
        let is_node = pattern.owner == Owner::Node && joined.contains(pattern.subject);
        let membership = is_node.then(|| self.membership(table.by_id())).flatten();
        let subject = ColumnStats { var: pattern.subject, distinct: table.distinct_ids() as f64, membership };
        match pattern.value {
            // A label says what kind of node this is, so it is taken to go with the other patterns on the node.
            Operand::Constant(id) if pattern.name == LABEL => {
                let rows = self.rows_holding(table, id);
                (rows, vec![ColumnStats { distinct: rows, membership: None, ..subject }])
            }
            Operand::Constant(id) => (self.rows_holding(table, id), vec![subject]),
            Operand::Var(var) if var == pattern.subject => (0.0, vec![subject]),
            Operand::Var(var) => {
                let rows = table.row_count() as f64;
                // Counting the values takes an index. Where nothing joins on them, the 3/4 power of the rows will do.
                let guess = (rows * rows.sqrt()).sqrt();
                let distinct = if joined.contains(var) { table.estimate_distinct_values() } else { guess };
                (rows, vec![subject, ColumnStats { var, distinct, membership: None }])
            }
        }
    }

    fn edge(&self, pattern: &EdgePattern, joined: &VarSet) -> (f64, Vec<ColumnStats>) {
        let relation = pattern.labels.relation_for_estimates(self.graph.topology());
        let index =
            |direction| relation.map_or(Index::EMPTY, |(relation, _)| relation.side(direction).index());
        let scale = relation.map_or(1.0, |(_, scale)| scale);
        let end = |var, index: &Index| {
            let membership = (joined.contains(var) && scale == 1.0).then(|| self.membership(index)).flatten();
            let distinct = (scale * index.distinct_keys() as f64).min(self.graph.node_count() as f64);
            ColumnStats { var, distinct, membership }
        };
        let mut rows = scale * index(Direction::Forward).len() as f64;
        let mut columns = vec![end(pattern.source, index(Direction::Forward))];
        if pattern.target == pattern.source {
            rows /= columns[0].distinct.max(1.0);
        } else {
            columns.push(end(pattern.target, index(Direction::Backward)));
        }
        columns.extend(pattern.edge.map(|var| ColumnStats { var, distinct: rows, membership: None }));
        (rows, columns)
    }

    /// A branch is taken to be as large as its largest pattern.
    fn union(&self, branches: &[Vec<Operator>], vars: &VarSet) -> (f64, Vec<ColumnStats>) {
        let (mut rows, mut columns) = spread_evenly(0.0, vars, &[]);
        for branch in branches {
            let mut largest: f64 = 1.0;
            for member in branch {
                let (rows, own) = match &member.op {
                    Op::Attribute(pattern) => self.attribute(pattern, &VarSet::default()),
                    Op::Edge(pattern) => self.edge(pattern, &VarSet::default()),
                    _ => continue,
                };
                largest = largest.max(rows);
                for column in &mut columns {
                    let same = own.iter().filter(|other| other.var == column.var);
                    column.distinct = same.map(|other| other.distinct).fold(column.distinct, f64::max);
                }
            }
            rows += largest;
        }
        (rows, columns)
    }

    fn table(&self, pattern: &AttributePattern) -> Option<&AttributeTable> {
        self.graph.attribute(pattern.owner, &pattern.name)
    }

    fn membership(&self, index: &Index) -> Option<Membership> {
        self.graph.characteristic_sets().membership(index)
    }

    pub(super) fn rows_holding(&self, table: &AttributeTable, id: ConstantId) -> f64 {
        table.estimate_rows_holding(self.graph.dictionary().find(&self.constants[id.0 as usize].value))
    }
}

impl TableStats {
    pub fn vars(&self) -> VarSet {
        self.columns.iter().map(|column| column.var).collect()
    }
}

/// For tables of which only the size is known. `limits` is by variable.
fn spread_evenly(rows: f64, vars: &VarSet, limits: &[f64]) -> (f64, Vec<ColumnStats>) {
    let distinct = |var: Var| limits.get(var.index()).map_or(rows, |&limit| rows.min(limit));
    (rows, vars.iter().map(|var| ColumnStats { var, distinct: distinct(var), membership: None }).collect())
}
