//! What a table takes from its layout: the columns' headers, and a report of what was guessed.

use super::header::Header;
use super::layout::Layout;
use super::{TableFile, names};
use crate::formats::{TableRole, counted, quoted, without_formula_guard};

pub fn headers(layout: &Layout, is_guarded: bool) -> Vec<Header> {
    let header = |index: usize| {
        let cell = layout.first.cells.get(index).map_or("", String::as_str);
        let is_weight = index == 2
            && layout.width == 3
            && (cell.is_empty() || cell.replace(',', ".").parse::<f64>().is_ok());
        match layout.has_header {
            true if is_guarded && !cell.trim().is_empty() => {
                Header::parse(without_formula_guard(cell).unwrap_or(cell))
            }
            true if !cell.trim().is_empty() => Header::parse(cell),
            false if is_weight => Header::parse("weight"),
            _ => Header::parse(&format!("column{}", index + 1)),
        }
    };
    (0..layout.width).map(header).collect()
}

/// Reports the layout, with a warning for each part of it that was a guess.
pub fn describe(table: &mut TableFile, layout: &Layout) {
    table.separator = layout.separator;
    table.report.separator = Some(char::from(layout.separator).into());
    table.report.skip_lines = Some(layout.skipped_lines);
    table.report.header = Some(layout.has_header);
    if let Some(title) = &layout.title {
        let lines = counted(layout.skipped_lines as usize, "line");
        let start = quoted(title.cells.join(" ").trim());
        table.warn(
            format!("Skipped {lines} above the table, from {start}."),
            "The skipLines option says how many to skip.",
        );
    }
    if layout.is_header_guessed && !layout.has_header {
        let message =
            "The first row looks like data, so the file was read as a list of edges with no header.";
        table.warn(message.into(), "Set the header option to true if that row names the columns.");
    }
    if table.role == TableRole::Nodes
        && table.options.role.is_none()
        && names::stated_role(&table.report.name) == Some(TableRole::Edges)
    {
        let message = "No two columns are named as an edge's ends, so the rows were read as nodes.";
        table.warn(message.into(), "Name them source and target, or set the role option to \"edges\".");
    }
    let mut seen = crate::store::Strings::default();
    let mut untyped = table
        .fields
        .iter()
        .map(|field| &field.header)
        .filter(|header| header.kind.is_none() && !header.is_marked());
    if let Some(header) = untyped.find(|header| {
        seen.find(&header.name)
            .or_else(|| {
                seen.intern(&header.name);
                None
            })
            .is_some()
    }) {
        let message = format!(
            "Several columns are named {}, and their values make one attribute.",
            quoted(&header.name)
        );
        table.warn(message, "Rename them to keep them apart.");
    }
}
