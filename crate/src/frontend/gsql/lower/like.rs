//! Lowers `LIKE` to a test for a prefix, a suffix or a part, or else to a regular expression.

use super::Lowering;
use crate::algebra::Expr;
use crate::error::{Error, Result};
use crate::frontend::ast::Constant;
use crate::frontend::gsql::ast::Like;
use crate::frontend::lower::builder::describe;
use crate::value::{Function, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Piece {
    /// `%`
    AnyText,
    /// `_`
    AnyCharacter,
    Character(char),
}

impl<'q> Lowering<'q> {
    pub(super) fn like(&mut self, text: Expr, like: &'q Like) -> Result<Expr> {
        if self.plan.peek(&like.pattern)? == Value::Unbound {
            return Ok(self.null());
        }
        let pieces = self.pieces(like)?;
        let (function, middle) = match &pieces[..] {
            [Piece::AnyText, middle @ .., Piece::AnyText] => (Some(Function::Contains), middle),
            [Piece::AnyText, middle @ ..] => (Some(Function::StrEnds), middle),
            [middle @ .., Piece::AnyText] => (Some(Function::StrStarts), middle),
            all => (None, all),
        };
        let character = |piece: &Piece| if let Piece::Character(c) = *piece { Some(c) } else { None };
        let plain: Option<String> = middle.iter().map(character).collect();
        if let Some((function, plain)) = function.zip(plain).filter(|_| !like.ignore_case) {
            return Ok(Expr::Call(function, vec![text, self.literal(Value::text(plain))]));
        }
        let flags = if like.ignore_case { "si" } else { "s" };
        let arguments =
            vec![text, self.literal(Value::text(regex(&pieces))), self.literal(Value::text(flags))];
        self.plan.call(Function::Regex, arguments, &|_| like.pattern.span)
    }

    fn pieces(&mut self, Like { pattern, escape, .. }: &'q Like) -> Result<Vec<Piece>> {
        let escape = escape.as_ref().map(|escape| self.character(escape)).transpose()?;
        let text = self.string(pattern)?;
        let mut characters = text.chars();
        let mut pieces = Vec::new();
        while let Some(character) = characters.next() {
            pieces.push(match character {
                _ if Some(character) == escape => Piece::Character(characters.next().ok_or_else(|| {
                    Error::semantic("This pattern ends in its escape character.", pattern.span)
                })?),
                '%' => Piece::AnyText,
                '_' => Piece::AnyCharacter,
                _ => Piece::Character(character),
            });
        }
        Ok(pieces)
    }

    fn character(&mut self, constant: &'q Constant) -> Result<char> {
        self.string(constant)?
            .parse()
            .map_err(|_| Error::semantic("`ESCAPE` takes one character.", constant.span))
    }

    pub(super) fn string(&mut self, constant: &'q Constant) -> Result<String> {
        match self.plan.structural(constant)? {
            Value::Text(text) => Ok(text.into_owned()),
            other => {
                Err(Error::semantic(format!("Expected a string, not {}.", describe(&other)), constant.span))
            }
        }
    }
}

fn regex(pieces: &[Piece]) -> String {
    let mut regex = String::from("^");
    for piece in pieces {
        match *piece {
            Piece::AnyText => regex.push_str(".*"),
            Piece::AnyCharacter => regex.push('.'),
            Piece::Character(c) if r"\|.?*+(){}[]^$".contains(c) => regex.extend(['\\', c]),
            Piece::Character(c) => regex.push(c),
        }
    }
    regex + "$"
}
