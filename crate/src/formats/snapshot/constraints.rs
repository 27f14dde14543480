//! The section that holds a graph's constraints.

use super::packed::{PackedReader, PackedWriter};
use crate::graph::Constraint;
use crate::store::Owner;

// The bits of a constraint's flags.
const ON_EDGES: u32 = 1;
const UNIQUE: u32 = 2;
const REQUIRED: u32 = 4;

pub fn write(out: &mut PackedWriter, constraints: &[Constraint]) {
    out.number(constraints.len());
    for Constraint { name, owner, label, properties, is_unique, is_required } in constraints {
        let flags = [(*owner == Owner::Edge, ON_EDGES), (*is_unique, UNIQUE), (*is_required, REQUIRED)];
        out.number(flags.iter().map(|&(is_set, bit)| if is_set { bit as usize } else { 0 }).sum());
        out.text(name);
        out.text(label);
        out.number(properties.len());
        properties.iter().for_each(|property| out.text(property));
    }
}

pub fn read(section: &[u8]) -> Option<Vec<Constraint>> {
    let input = &mut PackedReader::new(section);
    let mut constraints = Vec::new();
    for _ in 0..input.number()? {
        let flags = input.number().filter(|&flags| flags < 2 * REQUIRED)?;
        let name = input.text()?.to_owned();
        let label = input.text()?.to_owned();
        let count = input.number().filter(|&count| count > 0)?;
        constraints.push(Constraint {
            name,
            owner: if flags & ON_EDGES == 0 { Owner::Node } else { Owner::Edge },
            label,
            properties: (0..count).map(|_| input.text().map(str::to_owned)).collect::<Option<_>>()?,
            is_unique: flags & UNIQUE != 0,
            is_required: flags & REQUIRED != 0,
        });
    }
    input.is_at_end().then_some(constraints)
}
