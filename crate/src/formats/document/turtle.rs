//! Turtle, and N-Triples, which is a part of it.
//!
//! The grammar is small, and the RDF libraries would bring a random number generator and a data model with
//! them, so it is parsed here, straight into the graph.

use std::borrow::Cow;

use super::turtle_terms::{Cursor, resolve};
use super::{Document, Element, kind_named};
use crate::formats::{ColumnKind, quoted};
use crate::store::{Owner, Strings, Term};
use crate::{Error, Result, Value};

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

struct Parser<'a, 'd> {
    document: &'d mut Document<'a>,
    cursor: Cursor<'a>,
    base: String,
    /// The prefixes, and their IRIs in the same order.
    prefixes: (Strings, Vec<String>),
    /// The labels of blank nodes, which hold within one file, and their nodes in the same order.
    blanks: (Strings, Vec<Term>),
    anonymous: usize,
}

enum Object<'a> {
    Node(Term),
    Literal(Value<'a>),
}

pub fn read(document: &mut Document) -> Result<()> {
    let cursor = Cursor(document.text);
    let (prefixes, blanks) = Default::default();
    let mut parser = Parser { document, cursor, base: String::new(), prefixes, blanks, anonymous: 0 };
    while parser.cursor.peek().is_some() {
        parser.statement()?;
    }
    Ok(())
}

impl<'a> Parser<'a, '_> {
    fn statement(&mut self) -> Result<()> {
        let needs_point = self.cursor.peek() == Some('@');
        if self.cursor.keyword("@prefix") || self.cursor.keyword("prefix") {
            let name = self
                .cursor
                .prefixed_name()
                .filter(|name| name.1.is_empty())
                .ok_or_else(|| self.expected("a prefix"))?
                .0;
            let iri = self.bracketed_iri().ok_or_else(|| self.expected("an <IRI>"))?.into_owned();
            let index = self.prefixes.0.intern(name) as usize;
            self.prefixes.1.resize(self.prefixes.0.len(), String::new());
            self.prefixes.1[index] = iri;
        } else if self.cursor.keyword("@base") || self.cursor.keyword("base") {
            self.base = self.bracketed_iri().ok_or_else(|| self.expected("an <IRI>"))?.into_owned();
        } else {
            let may_stand_alone = self.cursor.peek() == Some('[');
            let subject = self.node(0)?.ok_or_else(|| self.expected("a subject"))?;
            if !may_stand_alone || self.cursor.peek() != Some('.') {
                self.predicates(subject, 0)?;
            }
            return self.expect(".");
        }
        if needs_point { self.expect(".") } else { Ok(()) }
    }

    fn predicates(&mut self, subject: Term, depth: usize) -> Result<()> {
        loop {
            let predicate = match self.cursor.keyword("a") {
                true => format!("{RDF}type").into(),
                false => self.iri()?.ok_or_else(|| self.expected("a predicate"))?,
            };
            loop {
                let object = self.object(&predicate, depth)?;
                self.add(subject, &predicate, object);
                if !self.cursor.eat(",") {
                    break;
                }
            }
            let semicolons = std::iter::from_fn(|| self.cursor.eat(";").then_some(())).count();
            if semicolons == 0 || matches!(self.cursor.peek(), Some('.' | ']')) {
                return Ok(());
            }
        }
    }

    fn object(&mut self, predicate: &str, depth: usize) -> Result<Object<'a>> {
        let first = self.cursor.peek();
        let offset = self.offset();
        let (text, kind) = if let Some(text) = self.cursor.string() {
            (text, self.annotation()?)
        } else if let Some(number) = self.cursor.number() {
            (
                number.into(),
                if number.contains(['.', 'e', 'E']) { ColumnKind::Float } else { ColumnKind::Integer },
            )
        } else if let Some(truth) = ["true", "false"].into_iter().find(|truth| self.cursor.keyword(truth)) {
            (truth.into(), ColumnKind::Boolean)
        } else if matches!(first, Some('"' | '\'')) {
            return Err(self
                .document
                .error("This string is not closed, or has an escape that Turtle does not know.", offset));
        } else {
            return self.node(depth)?.map(Object::Node).ok_or_else(|| self.expected("an object"));
        };
        Ok(Object::Literal(self.document.typed(text, kind, predicate, offset)))
    }

    /// The kind that the language or the datatype after a string gives it.
    fn annotation(&mut self) -> Result<ColumnKind> {
        self.cursor.peek();
        if let Some(language) = self.cursor.language() {
            let offset = self.offset();
            self.document.warn_once(
                &|| format!("The tag @{language} was dropped."),
                "Text has no language here.",
                offset,
            );
        } else if self.cursor.eat("^^") {
            let datatype = self.iri()?.ok_or_else(|| self.expected("a datatype"))?;
            return Ok(kind_named(datatype.strip_prefix(XSD).unwrap_or_default()));
        }
        Ok(ColumnKind::String)
    }

    fn node(&mut self, depth: usize) -> Result<Option<Term>> {
        self.document.check_nesting(depth, self.offset())?;
        Ok(if self.cursor.eat("[") {
            let node = self.anonymous_node();
            if self.cursor.peek() != Some(']') {
                self.predicates(node, depth + 1)?;
            }
            self.expect("]").map(|()| Some(node))?
        } else if self.cursor.eat("(") {
            Some(self.collection(depth + 1)?)
        } else if self.cursor.0.starts_with("_:") {
            self.cursor.prefixed_name().map(|(_, label)| self.blank_node(&label))
        } else {
            self.iri()?.map(|iri| self.document.builder.node(&iri))
        })
    }

    /// A chain of `rdf:first` and `rdf:rest` that ends in `rdf:nil`.
    fn collection(&mut self, depth: usize) -> Result<Term> {
        let [first, rest, nil] = ["first", "rest", "nil"].map(|name| format!("{RDF}{name}"));
        let mut head = None;
        let mut last = None;
        loop {
            let is_end = self.cursor.eat(")");
            let link = if is_end { self.document.builder.node(&nil) } else { self.anonymous_node() };
            if let Some(last) = last.replace(link) {
                self.add(last, &rest, Object::Node(link));
            }
            let head = *head.get_or_insert(link);
            if is_end {
                return Ok(head);
            }
            let item = self.object(&first, depth)?;
            self.add(link, &first, item);
        }
    }

    fn iri(&mut self) -> Result<Option<Cow<'a, str>>> {
        if let Some(iri) = self.bracketed_iri() {
            return Ok(Some(iri));
        }
        let Some((prefix, local)) = self.cursor.prefixed_name() else { return Ok(None) };
        match self.prefixes.0.find(prefix) {
            Some(index) => Ok(Some([&*self.prefixes.1[index as usize], &local].concat().into())),
            None => Err(self
                .document
                .error(&format!("The prefix {} is not declared.", quoted(prefix)), self.offset())),
        }
    }

    fn bracketed_iri(&mut self) -> Option<Cow<'a, str>> {
        self.cursor.iri().map(|iri| resolve(&self.base, &iri).map_or(iri, Cow::Owned))
    }

    fn blank_node(&mut self, label: &str) -> Term {
        let index = self.blanks.0.intern(label) as usize;
        if index == self.blanks.1.len() {
            let node = self.new_node(format!("_:{label}"));
            self.blanks.1.push(node);
        }
        self.blanks.1[index]
    }

    fn anonymous_node(&mut self) -> Term {
        self.anonymous += 1;
        self.new_node(format!("_:b{}", self.anonymous))
    }

    /// Where the id is taken, a number is added to it.
    fn new_node(&mut self, mut id: String) -> Term {
        loop {
            let count = self.document.builder.node_count();
            let node = self.document.builder.node(&id);
            if node.index() == count {
                return node;
            }
            id = format!("{id}-{count}");
        }
    }

    fn add(&mut self, subject: Term, predicate: &str, object: Object) {
        match object {
            Object::Node(target) => {
                let builder = &mut self.document.builder;
                let label = builder.edge_label(predicate);
                let edge = builder.add_edge(subject, target, label, None);
                if self.document.options.directed == Some(false) {
                    builder.set_undirected(edge);
                }
            }
            Object::Literal(value) => {
                let element = Element {
                    offset: self.offset(),
                    values: vec![(predicate.into(), value)],
                    ..Element::default()
                };
                self.document.add_values(Owner::Node, subject, element);
            }
        }
    }

    fn expect(&mut self, mark: &str) -> Result<()> {
        if self.cursor.eat(mark) { Ok(()) } else { Err(self.expected(&quoted(mark))) }
    }

    fn expected(&self, what: &str) -> Error {
        let found = self.cursor.0.split_whitespace().next().map_or("the end of the file".into(), quoted);
        self.document.error(&format!("Expected {what}, but found {found}."), self.offset())
    }

    fn offset(&self) -> usize {
        self.document.text.len() - self.cursor.0.len()
    }
}
