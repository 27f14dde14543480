//! Constraints and indexes, as Neo4j 4 and Neo4j 5 write them.

use super::Parser;
use crate::error::{Error, Result};
use crate::frontend::cypher::ast::{Body, Element, LabelExpr, Link, Name, Path};
use crate::graph::Constraint;
use crate::store::Owner;

const INDEX_KINDS: [&str; 7] = ["RANGE", "BTREE", "TEXT", "POINT", "LOOKUP", "FULLTEXT", "VECTOR"];

impl Parser<'_> {
    /// `None` if the statement is a query.
    pub(super) fn schema_command(&mut self) -> Result<Option<Body>> {
        let creates = self.peek().is("CREATE");
        // In `CREATE index = (a)-->(b)` the word names a path.
        if !(creates || self.peek().is("DROP")) || self.ahead(2).is("=") {
            return Ok(None);
        }
        let has_kind = INDEX_KINDS.iter().any(|kind| self.ahead(1).is(kind));
        if self.ahead(1 + usize::from(has_kind)).is("INDEX") {
            self.skip_statement();
            return Ok(Some(Body::Index));
        }
        if !self.ahead(1).is("CONSTRAINT") {
            return Ok(None);
        }

        self.at += 2;
        let is_unnamed = ["FOR", "ON"].iter().any(|word| self.peek().is(word)) && self.ahead(1).is("(")
            || self.peek().is("IF") && self.ahead(1).is("NOT");
        let name = if is_unnamed { String::new() } else { self.name("the constraint's name")?.value };
        if creates {
            let is_lenient = self.eat_all(&["IF", "NOT", "EXISTS"]);
            return Ok(Some(Body::AddConstraint(self.constraint(name)?, is_lenient)));
        }
        // Neo4j 4 drops a constraint by saying it again.
        let name = if is_unnamed { self.constraint(name)?.name } else { name };
        Ok(Some(Body::DropConstraint(name, self.eat_all(&["IF", "EXISTS"]))))
    }

    fn skip_statement(&mut self) {
        while !self.is_at_end() && !self.peek().is(";") {
            self.at += 1;
        }
    }

    fn constraint(&mut self, name: String) -> Result<Constraint> {
        if !self.eat("ON") {
            self.expect("FOR")?;
        }
        let start = self.peek().span;
        let path = self.pattern()?.path;
        let unsuitable =
            || Error::syntax("A constraint is for one label, as `(n:Person)` or `()-[r:KNOWS]-()`.", start);
        let (owner, variable, label) = constrained(&path).ok_or_else(unsuitable)?;
        if !self.eat("ASSERT") {
            self.expect("REQUIRE")?;
        }

        let is_exists_form = self.ahead(1).is("(") && self.eat("EXISTS");
        let properties = if self.eat("(") {
            self.commas(Self::constrained_property).and_then(|all| self.expect(")").map(|()| all))?
        } else {
            vec![self.constrained_property()?]
        };
        if let Some([other, _]) = properties.iter().find(|[holder, _]| holder != variable) {
            return Err(Error::semantic(
                format!("The variable `{}` is not defined.", other.value),
                other.span,
            ));
        }
        let (is_unique, is_required) = if is_exists_form { (false, true) } else { self.requirement()? };
        if self.peek().is("OPTIONS") {
            self.skip_statement();
        }
        let properties = properties.into_iter().map(|[_, property]| property.value).collect();
        Ok(Constraint { name, owner, label: label.value.clone(), properties, is_unique, is_required }.named())
    }

    fn constrained_property(&mut self) -> Result<[Name; 2]> {
        let holder = self.name("a variable")?;
        self.expect(".")?;
        Ok([holder, self.name("a property's name")?])
    }

    /// Whether the properties must be unique, and whether they must exist.
    fn requirement(&mut self) -> Result<(bool, bool)> {
        self.expect("IS")?;
        let _ = self.eat("NODE") || self.eat("RELATIONSHIP") || self.eat("REL");
        match () {
            () if self.eat("UNIQUE") => Ok((true, false)),
            () if self.eat("KEY") => Ok((true, true)),
            () if self.eat_all(&["NOT", "NULL"]) => Ok((false, true)),
            () => Err(self.expected("UNIQUE, NODE KEY or NOT NULL")),
        }
    }
}

/// The variable and the label of a pattern of one node, or of one edge.
fn constrained(path: &Path) -> Option<(Owner, &Name, &Name)> {
    let (owner, element) = match &path.links[..] {
        [] => (Owner::Node, &path.nodes[0].value),
        [only] => {
            if let Link::Edge(edge, _) = &only.value {
                (Owner::Edge, edge)
            } else {
                return None;
            }
        }
        _ => return None,
    };
    match element {
        Element {
            name: Some(variable),
            labels: Some(LabelExpr::Name(label)),
            properties: None,
            filter: None,
        } => Some((owner, variable, label)),
        _ => None,
    }
}
