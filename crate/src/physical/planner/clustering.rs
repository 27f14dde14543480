//! What the algorithms of a pipeline promise of where equal values come in its rows.

use super::{PipelineBuilder, Planner};
use crate::algebra::{Labels, Operand, Var, VarSet};
use crate::physical::{Algorithm, Binding, IndexName, Layout, Lookup, Unmatched};
use crate::store::AttributeTable;

#[derive(Default)]
pub(super) struct Clustering {
    /// The rows that are equal in one of these come together.
    pub clustered: VarSet,
    /// No two rows are equal in one of these.
    pub unique: VarSet,
}

/// The value index of a larger table is not built just to learn whether its values are distinct.
const SMALL_TABLE: usize = 1 << 15;

impl Planner<'_> {
    pub(super) fn clustering(&self, rows: &PipelineBuilder) -> Clustering {
        let mut known = Clustering::default();
        for node in &rows.pipeline.nodes {
            match &node.algorithm {
                Algorithm::Lookup(lookup) => self.after_lookup(lookup, &node.output, &mut known),
                Algorithm::Project(Some((copy, Operand::Var(original)))) => known.follow(*original, *copy),
                Algorithm::Intersect(intersection) if !node.output.contains(intersection.member) => {}
                Algorithm::Intersect(_) | Algorithm::ForestWalk(_) | Algorithm::Unwind(..) => {
                    known.unique = VarSet::default()
                }
                Algorithm::CountByNode | Algorithm::Distinct { .. } if node.output.width() == 1 => {
                    known.unique = node.output.variables().collect();
                    known.clustered = known.unique.clone();
                }
                Algorithm::Project(_)
                | Algorithm::Fetch { .. }
                | Algorithm::Filter(_)
                | Algorithm::Compute(..)
                | Algorithm::Exists(..)
                | Algorithm::CountMatches(..)
                | Algorithm::CountBranch(..) => {}
                _ => known = Clustering::default(),
            }
        }
        known
    }

    fn after_lookup(&self, lookup: &Lookup, output: &Layout, known: &mut Clustering) {
        let lists = |var: Option<Var>| var.filter(|&var| output.contains(var));
        let value = lists(lookup.value.free());
        let lists_matches = value.or(lists(lookup.payload)).is_some();
        match lookup.key {
            Binding::Free(key) if lookup.is_first => {
                known.clustered.insert(key);
                known.unique.extend((!lists_matches).then_some(key));
            }
            Binding::Given(Operand::Constant(_))
                if lookup.is_first && matches!(lookup.index, IndexName::ByValue(..)) =>
            {
                known.clustered.extend(value);
                known.unique.extend(value);
                return;
            }
            Binding::Free(_) => known.unique = VarSet::default(),
            Binding::Given(_) => {}
        }
        if !lists_matches {
            return;
        }

        let key = lookup.key.free().or(lookup.key.given().and_then(Operand::var));
        let has_one_match = self.has_unique_keys(lookup.index);
        if lookup.key.free().is_some() && lookup.is_first {
            known.unique.extend(key);
        }
        if let Some((key, value)) = key.zip(value)
            && lookup.unmatched == Unmatched::Dropped
            && (known.unique.contains(key) || has_one_match && known.clustered.contains(key))
            && self.has_unique_keys(lookup.index.inverse())
        {
            known.follow(key, value);
        }
        if !has_one_match {
            known.unique = known.unique.intersection(&value.into_iter().collect());
        }
    }

    /// False also if that would take long to find out.
    pub(super) fn has_unique_keys(&self, index: IndexName) -> bool {
        match index {
            IndexName::ById(owner, name) => {
                self.graph.attribute(owner, name).is_none_or(|table| table.by_id().is_unique())
            }
            IndexName::ByValue(owner, name) => {
                self.graph.attribute(owner, name).is_none_or(has_distinct_values)
            }
            IndexName::Adjacency(Labels::One(_), _) => {
                index.resolve(self.graph).is_none_or(|(index, _)| index.is_unique())
            }
            IndexName::Adjacency(..) | IndexName::EitherWay(_) => false,
        }
    }
}

impl Clustering {
    /// For a variable whose values are equal exactly where those of another are.
    fn follow(&mut self, original: Var, copy: Var) {
        for vars in [&mut self.clustered, &mut self.unique] {
            if vars.contains(original) {
                vars.insert(copy);
            }
        }
    }
}

fn has_distinct_values(table: &AttributeTable) -> bool {
    table.row_count() <= SMALL_TABLE
        && table.remote().is_none()
        && !table.repeats_values()
        && table.by_value().is_unique()
}
