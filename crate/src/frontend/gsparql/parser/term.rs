//! Reads variables, names and constants.

use super::{Pair, Pairs, Parser, Rule};
use crate::error::{Error, Result, Span};
use crate::frontend::gsparql::RDF;
use crate::frontend::gsparql::ast::{Constant, ConstantKind, Name, Operand, Sigil, Spelling, Variable};
use crate::frontend::gsparql::scan::{Kind, Token};
use crate::frontend::names::{abridge, nearest};
use crate::frontend::parsing::{comparison, number};
use crate::value::{Comparison, Function, RegexCache, Value, XSD};

/// Prefixes that need no declaration.
const KNOWN_PREFIXES: &[(&str, &str)] =
    &[("xsd", XSD), ("rdf", RDF), ("rdfs", "http://www.w3.org/2000/01/rdf-schema#")];

impl<'t> Parser<'t> {
    pub(super) fn declare_prefix(&mut self, pair: Pair<'t>) -> Result<()> {
        let mut parts = pair.children();
        let name = parts.required()?;
        let iri = parts.required()?;
        let Some((prefix, "")) = name.as_str().split_once(':') else {
            return Err(Error::syntax("A prefix ends in its one `:`.", name.span())
                .hint("For example: `PREFIX ex: <http://example.org/>`."));
        };
        self.prefixes.insert(prefix, unwrap(iri.as_str(), 1));
        Ok(())
    }

    /// `is_label` reads `7` and `true` as text.
    pub(super) fn operand(&mut self, pair: Pair<'t>, is_label: bool) -> Result<Operand> {
        let text = pair.as_str();
        let span = pair.span();
        let blank = |name| Operand::Variable(Variable { name, sigil: Sigil::Blank, span });
        Ok(match pair.rule() {
            Rule::variable => Operand::Variable(variable(pair)),
            Rule::blank => blank(format!("[{}]", span.start)),
            Rule::name if text.starts_with("_:") => blank(text.to_owned()),
            _ if is_label => Operand::Constant(self.label(pair)?),
            _ => Operand::Constant(self.constant(pair)?),
        })
    }

    /// A constant that stands for a label or an id, which are always text.
    pub(super) fn label(&mut self, pair: Pair<'t>) -> Result<Constant> {
        let rule = pair.rule();
        let text = pair.as_str();
        let mut constant = self.constant(pair)?;
        if rule != Rule::literal && rule != Rule::string && matches!(constant.kind, ConstantKind::Literal(_))
        {
            constant.kind = ConstantKind::Literal(Value::text(text.to_owned()));
        }
        Ok(constant)
    }

    pub(super) fn constant(&mut self, pair: Pair<'t>) -> Result<Constant> {
        let text = pair.as_str();
        let span = pair.span();
        let kind = match pair.rule() {
            Rule::literal => ConstantKind::Literal(self.literal(pair)?),
            Rule::string => ConstantKind::Literal(Value::text(string(&pair)?)),
            Rule::number | Rule::signed => ConstantKind::Literal(number(text)),
            Rule::parameter => ConstantKind::Parameter(text[1..].to_owned()),
            _ if text.eq_ignore_ascii_case("true") => ConstantKind::Literal(Value::Bool(true)),
            _ if text.eq_ignore_ascii_case("false") => ConstantKind::Literal(Value::Bool(false)),
            _ => ConstantKind::Name(self.name(pair)?),
        };
        Ok(Constant { kind, span })
    }

    pub(super) fn name(&mut self, pair: Pair<'t>) -> Result<Name> {
        let text = pair.as_str();
        let span = pair.span();
        let (text, spelling) = match pair.rule() {
            Rule::attribute => return Ok(Name { span, ..self.name(pair.children().required()?)? }),
            Rule::string => (string(&pair)?, Spelling::Quoted),
            Rule::iri => (unwrap(text, 1).to_owned(), Spelling::Quoted),
            Rule::parameter => (text[1..].to_owned(), Spelling::Parameter),
            _ => match text.split_once(':') {
                Some((prefix, local)) => (self.prefixed(prefix, local, span)?, Spelling::Quoted),
                None => (text.to_owned(), Spelling::Bare),
            },
        };
        Ok(Name { text, spelling, span })
    }

    fn prefixed(&mut self, prefix: &str, local: &str, at: Span) -> Result<String> {
        let known = || KNOWN_PREFIXES.iter().find(|(known, _)| *known == prefix).map(|&(_, iri)| iri);
        let Some(namespace) = self.prefixes.get(prefix).copied().or_else(known) else {
            let mut declared =
                self.prefixes.keys().copied().chain(KNOWN_PREFIXES.iter().map(|known| known.0));
            let prefix = abridge(prefix);
            let hint = match nearest(&prefix, &mut declared) {
                Some(near) => format!("Did you mean `{near}:`?"),
                None => {
                    format!("Declare it with `PREFIX {prefix}: <...>`, or quote a name that holds a colon.")
                }
            };
            return Err(Error::syntax(format!("The prefix `{prefix}:` is not declared."), at).hint(hint));
        };
        self.expand(namespace.len(), at)?;
        Ok(namespace.chars().chain(local.chars().filter(|&c| c != '\\')).collect())
    }

    /// A language tag is dropped, as it is when a file is loaded.
    fn literal(&mut self, pair: Pair<'t>) -> Result<Value<'static>> {
        let at = pair.span();
        let mut parts = pair.children();
        let text = Value::text(string(&parts.required()?)?);
        let Some(datatype) = parts.next() else { return Ok(text) };
        let datatype = self.name(datatype)?.text;
        let Some(kind) = datatype.strip_prefix(XSD) else { return Ok(text) };
        let is_integer =
            kind.ends_with("Integer") || kind.starts_with("unsigned") || kind == "short" || kind == "byte";
        let cast = if is_integer { Some(Function::ToInteger) } else { Function::from_name(&datatype) };
        let Some(cast) = cast else { return Ok(text) };
        match cast.call(&[text], &mut RegexCache::default()) {
            Value::Unbound => {
                let error = Error::syntax(format!("This is not a valid `xsd:{kind}`."), at);
                Err(match cast {
                    Function::ToDate => error.hint("A date looks like `\"2020-01-31\"^^xsd:date`."),
                    Function::ToDateTime => {
                        error.hint("A date-time looks like `\"2020-01-31T10:30:00Z\"^^xsd:dateTime`.")
                    }
                    _ => error.hint("Numbers, `true` and `false` need no quotes and no type."),
                })
            }
            value => Ok(value),
        }
    }
}

pub fn variable(pair: Pair) -> Variable {
    let (sigil, name) = match pair.as_str().as_bytes()[1] {
        b'?' => (Sigil::Paths, &pair.as_str()[2..]),
        b'*' => (Sigil::Shortest, &pair.as_str()[2..]),
        _ => (Sigil::Plain, &pair.as_str()[1..]),
    };
    Variable { name: name.to_owned(), sigil, span: pair.span() }
}

/// Takes the comparison that comes next. Where none is written, it is `=`.
pub fn optional_comparison(parts: &mut Pairs) -> Comparison {
    match parts.take_if(Rule::comparison) {
        Some(symbol) => comparison(symbol.as_str()),
        None => Comparison::Equal,
    }
}

/// Whether a value compared with this attribute is a label or an id, as the `7` in `?x @id 7`.
pub fn reads_label(attribute: &Name, comparison: Comparison) -> bool {
    matches!(comparison, Comparison::Equal | Comparison::NotEqual)
        && matches!(attribute.text.as_str(), "id" | "label")
        && attribute.spelling != Spelling::Parameter
}

pub fn string(pair: &Pair) -> Result<String> {
    let text = pair.as_str();
    let at = pair.span();
    let is_long = text.starts_with("\"\"\"") || text.starts_with("'''");
    let mut rest = unwrap(text, if is_long { 3 } else { 1 });
    if !is_long && rest.contains('\n') {
        let quote = Token { kind: Kind::Unclosed, text: &text[..1], span: at };
        return Err(crate::frontend::gsparql::scan::unclosed_string(quote));
    }
    let mut unescaped = String::with_capacity(rest.len());
    while let Some((plain, escape)) = rest.split_once('\\') {
        let Some((character, length)) = unescape(escape) else {
            let letter = escape.chars().next().unwrap_or_default();
            return Err(Error::syntax(
                format!("This string holds `\\{letter}`, which is no valid escape."),
                at,
            )
            .hint("Write a backslash as `\\\\`, in a regular expression too: \"\\\\d+\"."));
        };
        unescaped.push_str(plain);
        unescaped.push(character);
        rest = &escape[length..];
    }
    Ok(unescaped + rest)
}

/// The character that the text after a backslash stands for, and its length in bytes.
fn unescape(text: &str) -> Option<(char, usize)> {
    let code_point = |end: usize| {
        let digits = text.get(1..end).filter(|digits| !digits.starts_with('+'))?;
        Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, end))
    };
    let character = match text.chars().next()? {
        'u' => return code_point(5),
        'U' => return code_point(9),
        't' => '\t',
        'n' => '\n',
        'r' => '\r',
        'b' => '\u{8}',
        'f' => '\u{C}',
        same @ ('"' | '\'' | '\\') => same,
        _ => return None,
    };
    Some((character, 1))
}

fn unwrap(text: &str, width: usize) -> &str {
    &text[width..text.len() - width]
}
