//! A plan as text. Rows flow upwards, and only an operator with several inputs indents them.

use std::fmt;

use super::{Engine, PlanView};

/// Deeper branches are drawn at this depth, so that the text stays linear in the plan's size.
const MAX_INDENT_BYTES: usize = 200;

impl fmt::Display for PlanView {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let slots = self.operators.iter().map(|operator| operator.id as usize + 1).max().unwrap_or(0);
        let mut by_id = vec![None; slots];
        let mut fragment_of = vec![0; slots];
        self.operators.iter().for_each(|operator| by_id[operator.id as usize] = Some(operator));
        for (position, fragment) in self.fragments.iter().enumerate() {
            fragment.operators.iter().for_each(|&id| fragment_of[id as usize] = position + 1);
        }

        // An operator, the start of its line, and the start of the lines below it.
        let mut pending = vec![(self.root, String::new(), String::new())];
        while let Some((id, lead, indent)) = pending.pop() {
            let Some(&Some(operator)) = by_id.get(id as usize) else { continue };
            let place = match operator.engine {
                Engine::Relational => format!("fragment {}", fragment_of[id as usize]),
                Engine::Topology => "topology".into(),
                Engine::Memory => "memory".into(),
            };
            let rows = operator.estimated_rows.ceil() as u64;
            let head = format!("{} {}", operator.name, operator.detail);
            let plural = if rows == 1 { "" } else { "s" };
            writeln!(f, "{lead}{}  [{place}, ~{rows} row{plural}]", head.trim_end())?;
            for (from_end, &input) in operator.inputs.iter().rev().enumerate() {
                let (branch, below) = match from_end {
                    _ if operator.inputs.len() == 1 => ("", ""),
                    0 => ("└─ ", "   "),
                    _ => ("├─ ", "│  "),
                };
                let below = if indent.len() < MAX_INDENT_BYTES { below } else { "" };
                pending.push((input, [&indent, branch].concat(), [&indent, below].concat()));
            }
        }
        for (position, fragment) in self.fragments.iter().enumerate() {
            write!(f, "\n-- fragment {}\n{};\n", position + 1, fragment.sql)?;
        }
        Ok(())
    }
}
