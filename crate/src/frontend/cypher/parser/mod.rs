//! Tokens to a syntax tree, by recursive descent. It never goes back: where it must look ahead, it steps over
//! brackets by a table of their partners.

mod atom;
mod case;
mod clause;
mod expression;
mod literal;
mod pattern;
mod schema;
mod value_type;

use super::Mode;
use super::ast::{Body, Located, Name, Statement};
use super::scan::{self, Kind, Token};
use crate::error::{Error, Result, Span};
use crate::frontend::names::abridge;
use crate::frontend::parsing::{check_length, too_deep};
use crate::limits::Limits;

struct Parser<'t> {
    text: &'t str,
    /// The last is an empty one, at the end of the text.
    tokens: Vec<Token<'t>>,
    /// For each opening bracket the position of its closing one, and for any other token its own.
    partners: Vec<usize>,
    at: usize,
    /// The `|` that ends the `WHERE` of the comprehension being read, and so is no part of a label expression.
    bar: Option<usize>,
    /// How many expressions are open around this one.
    depth: usize,
    /// At least the height of the tallest tree that the present expression has so far.
    height: usize,
    nesting_limit: usize,
}

/// Every phase recurses on an expression's tree. Operators make it taller without any brackets, so they get this
/// many levels beyond the limit on nesting.
const EXTRA_HEIGHT: usize = 64;

/// An error has a span, but no line and column yet.
#[inline(never)]
pub fn parse(text: &str, limits: &Limits) -> Result<Statement> {
    check_length(text, limits)?;
    let mut tokens = Vec::with_capacity(text.len() / 3);
    tokens.extend(scan::tokens(text));
    if let Some(invalid) = tokens.iter().find(|token| token.kind == Kind::Invalid) {
        return Err(invalid_token(invalid));
    }
    tokens.push(Token { kind: Kind::Symbol, text: "", span: Span::new(text.len(), text.len()) });
    let nesting_limit = limits.capped_query_nesting();
    let partners = pair_brackets(&tokens, nesting_limit)?;
    Parser { text, tokens, partners, at: 0, bar: None, depth: 0, height: 0, nesting_limit }.statement()
}

fn invalid_token(token: &Token) -> Error {
    let start = Span { end: token.span.start + 1, ..token.span };
    match token.text.as_bytes() {
        [b'\'' | b'"', ..] => Error::syntax("This string is not closed.", start),
        [b'`', ..] | [b'$', b'`', ..] => Error::syntax("This name's backtick is not closed.", start),
        [b'/', ..] => Error::syntax("This comment is not closed.", start).hint("It ends with `*/`."),
        _ => {
            let error = Error::syntax(format!("`{}` has no meaning here.", token.text), token.span);
            match token.text {
                "‘" | "’" | "“" | "”" => error.hint("Use straight quotes."),
                "–" | "—" | "−" => error.hint("Use a plain `-`."),
                _ => error,
            }
        }
    }
}

fn pair_brackets(tokens: &[Token], nesting_limit: usize) -> Result<Vec<usize>> {
    let mut partners: Vec<usize> = (0..tokens.len()).collect();
    let mut open = Vec::new();
    let unclosed =
        |at: usize| Error::syntax(format!("This `{}` is not closed.", tokens[at].text), tokens[at].span);
    for (at, token) in tokens.iter().enumerate() {
        let opener = match token.text {
            "(" | "[" | "{" if open.len() == nesting_limit => {
                return Err(too_deep(token.span, nesting_limit));
            }
            "(" | "[" | "{" => {
                open.push(at);
                continue;
            }
            ")" => "(",
            "]" => "[",
            "}" => "{",
            _ => continue,
        };
        match open.pop() {
            Some(start) if tokens[start].text == opener => partners[start] = at,
            Some(start) => return Err(unclosed(start)),
            None => return Err(Error::syntax(format!("This `{}` closes nothing.", token.text), token.span)),
        }
    }
    open.pop().map_or(Ok(partners), |start| Err(unclosed(start)))
}

impl<'t> Parser<'t> {
    fn statement(&mut self) -> Result<Statement> {
        // Neo4j's own options, such as `CYPHER 5 runtime=slotted`, change no result.
        if self.eat("CYPHER") {
            self.at += usize::from(self.peek().kind == Kind::Number);
            while self.ahead(1).is("=") && self.ahead(2).is_name() {
                self.at += 3;
            }
        }
        let mode = match () {
            () if self.eat("EXPLAIN") => Mode::Explain,
            () if self.eat("PROFILE") => Mode::Profile,
            () => Mode::Run,
        };
        let start = self.peek().span;
        let body = match self.schema_command()? {
            Some(command) => command,
            None => Body::Query(self.query()?),
        };
        let body = self.located(start, body);

        if self.eat(";") && !self.is_at_end() {
            return Err(Error::syntax(
                "A query is one statement, but another starts here.",
                self.peek().span,
            )
            .hint("Load a script of several as a .cypher file."));
        }
        if self.is_at_end() { Ok(Statement { mode, body }) } else { Err(self.expected_clause()) }
    }

    fn peek(&self) -> Token<'t> {
        self.tokens[self.at]
    }

    fn ahead(&self, count: usize) -> Token<'t> {
        self.token(self.at + count)
    }

    /// Whether these tokens, written with spaces between them, start so many tokens ahead.
    fn has_ahead(&self, distance: usize, tokens: &str) -> bool {
        tokens.split(' ').zip(distance..).all(|(text, count)| self.ahead(count).is(text))
    }

    /// Past the end, it is the empty token.
    fn token(&self, position: usize) -> Token<'t> {
        self.tokens[position.min(self.tokens.len() - 1)]
    }

    fn is_at_end(&self) -> bool {
        self.at == self.tokens.len() - 1
    }

    fn next(&mut self) -> Token<'t> {
        let token = self.peek();
        self.at += usize::from(!self.is_at_end());
        token
    }

    fn eat(&mut self, text: &str) -> bool {
        let is_next = self.peek().is(text);
        self.at += usize::from(is_next);
        is_next
    }

    /// Takes all of these tokens, or none.
    fn eat_all(&mut self, texts: &[&str]) -> bool {
        let are_next = texts.iter().enumerate().all(|(count, text)| self.ahead(count).is(text));
        self.at += if are_next { texts.len() } else { 0 };
        are_next
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    #[cold]
    fn expected(&self, what: &str) -> Error {
        let token = self.peek();
        let found = if self.is_at_end() {
            "the query ends".into()
        } else {
            format!("found `{}`", abridge(token.text))
        };
        Error::syntax(format!("Expected {what}, but {found}."), token.span)
    }

    fn name(&mut self, what: &str) -> Result<Name> {
        if !self.peek().is_name() {
            return Err(self.expected(what));
        }
        let token = self.next();
        Ok(Located { value: token.name(), span: token.span })
    }

    /// Spans from `start` to the last token taken.
    fn located<T>(&self, start: Span, value: T) -> Located<T> {
        let end = self.tokens[self.at.saturating_sub(1)].span;
        Located { value, span: start.to(end) }
    }

    /// One or more, with commas between them.
    fn commas<T>(&mut self, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Any number, with commas between them, and then the closing bracket.
    fn commas_until<T>(&mut self, closer: &str, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let items = if self.peek().is(closer) { Vec::new() } else { self.commas(item)? };
        if self.eat(closer) { Ok(items) } else { Err(self.expected(&format!("`,` or `{closer}`"))) }
    }

    /// The positions of the tokens that lie directly within the bracket at `opener`.
    fn directly_within(&self, opener: usize) -> impl Iterator<Item = usize> {
        let end = self.partners[opener];
        std::iter::successors(Some(opener + 1), |&at| {
            Some(self.partners[at] + 1).filter(|&next| next < self.tokens.len())
        })
        .take_while(move |&at| at < end)
    }

    fn check_height(&self, height: usize) -> Result<()> {
        let limit = self.nesting_limit + EXTRA_HEIGHT;
        if height <= limit { Ok(()) } else { Err(too_deep(self.peek().span, self.nesting_limit)) }
    }
}
