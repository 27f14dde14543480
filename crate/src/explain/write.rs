//! The operators that change the graph, as a plan shows them.

use super::Describer;
use super::detail::list;
use crate::algebra::{Action, Assignment, Change, NewElement, Write};
use crate::frontend::names::quote_name;

impl Describer<'_> {
    pub(super) fn write(self, write: &Write) -> (&'static str, String) {
        let elements =
            || list(&mut write.new_elements().iter().map(|element| self.new_element(element)), ", ");
        let (name, detail) = match &write.action {
            Action::Create(_) => ("create", elements()),
            Action::Merge { .. } => ("merge", elements()),
            Action::Update(assignments) => {
                let deletes = assignments.iter().all(|each| matches!(each.change, Change::Delete { .. }));
                let detail = list(&mut assignments.iter().map(|each| self.assignment(each)), ", ");
                (if deletes { "delete" } else { "update" }, detail)
            }
            Action::AddConstraint { constraint, .. } => (
                "addConstraint",
                format!("{} ({})", quote_name(&constraint.label), constraint.properties.join(", ")),
            ),
            Action::DropConstraint { name, .. } => ("dropConstraint", quote_name(name)),
        };
        (
            name,
            write.guard.iter().fold(detail, |detail, &guard| format!("{detail}; where {}", self.var(guard))),
        )
    }

    fn new_element(self, element: &NewElement) -> String {
        let mut inside = self.var(element.var);
        inside.extend(element.labels.iter().map(|label| format!(":{}", quote_name(label))));
        let named = element
            .properties
            .iter()
            .map(|(name, value)| format!("{}: {}", quote_name(name), self.operand(*value)));
        let properties = list(&mut named.chain(element.map.map(|map| self.operand(map))), ", ");
        if !properties.is_empty() {
            inside += &format!(" {{{properties}}}");
        }
        match element.ends {
            Some([source, target]) => format!("({})-[{inside}]->({})", self.var(source), self.var(target)),
            None => format!("({inside})"),
        }
    }

    fn assignment(self, Assignment { when, target, change }: &Assignment) -> String {
        let target = self.var(*target);
        let change = match change {
            Change::Property(name, value) => format!("{target}.{} = {}", quote_name(name), self.expr(value)),
            Change::Properties { source, replaces } => {
                format!("{target} {} {}", if *replaces { "=" } else { "+=" }, self.expr(source))
            }
            Change::Label { name, is_wanted } => {
                format!("{target}:{}{}", if *is_wanted { "" } else { "!" }, quote_name(name))
            }
            Change::Delete { detaches: true } => format!("{target} and its edges"),
            Change::Delete { detaches: false } => target,
        };
        match when {
            Some((var, truth)) => format!("{change} if {}{}", if *truth { "" } else { "!" }, self.var(*var)),
            None => change,
        }
    }
}
