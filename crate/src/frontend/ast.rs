//! The leaves that the syntax trees of all languages share.

use crate::error::Span;
use crate::value::Value;

#[derive(Debug, Clone, PartialEq)]
pub struct Constant {
    pub kind: ConstantKind,
    pub span: Span,
}

#[derive(Debug, Clone, PartialEq)]
pub enum ConstantKind {
    Literal(Value<'static>),
    /// A bare word, an IRI or a prefixed name. Its value is its text.
    Name(Name),
    /// `$name`
    Parameter(String),
}

/// An edge label or an attribute's name.
#[derive(Debug, Clone, PartialEq)]
pub struct Name {
    pub text: String,
    pub spelling: Spelling,
    pub span: Span,
}

/// How a name is written in the query.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Spelling {
    /// A bare word. The label `a` means `rdf:type` in a graph that has no label `a`.
    Bare,
    /// A string, an IRI or a prefixed name.
    Quoted,
    /// `$name`: `text` names the parameter.
    Parameter,
}

impl Name {
    /// G-SPARQL's `*`, which stands for any edge label. No bare word has its text.
    pub(crate) fn wildcard(span: Span) -> Self {
        Self { text: "*".to_owned(), spelling: Spelling::Bare, span }
    }

    pub(crate) fn is_wildcard(&self) -> bool {
        self.spelling == Spelling::Bare && self.text == "*"
    }
}

impl Constant {
    /// The parameter's name, if this is one.
    pub(crate) fn parameter(&self) -> Option<&str> {
        match &self.kind {
            ConstantKind::Parameter(name) => Some(name),
            _ => None,
        }
    }
}
