//! The type in `x IS :: LIST<INTEGER NOT NULL> | STRING`.

use super::Parser;
use crate::builtin::value_type::alternative;
use crate::error::Result;
use crate::value::Value;

/// Each way to write a type, with its usual name. One that starts with the words of another comes before that.
const TYPE_NAMES: [(&str, &str); 34] = [
    ("BOOLEAN", "BOOLEAN"),
    ("BOOL", "BOOLEAN"),
    ("STRING", "STRING"),
    ("VARCHAR", "STRING"),
    ("INTEGER", "INTEGER"),
    ("SIGNED INTEGER", "INTEGER"),
    ("INT", "INTEGER"),
    ("FLOAT", "FLOAT"),
    ("DATE", "DATE"),
    ("LOCAL TIME", "LOCAL TIME"),
    ("TIME WITHOUT TIMEZONE", "LOCAL TIME"),
    ("ZONED TIME", "ZONED TIME"),
    ("TIME WITH TIMEZONE", "ZONED TIME"),
    ("LOCAL DATETIME", "LOCAL DATETIME"),
    ("TIMESTAMP WITHOUT TIMEZONE", "LOCAL DATETIME"),
    ("ZONED DATETIME", "ZONED DATETIME"),
    ("TIMESTAMP WITH TIMEZONE", "ZONED DATETIME"),
    ("DURATION", "DURATION"),
    ("POINT", "POINT"),
    ("NODE", "NODE"),
    ("VERTEX", "NODE"),
    ("ANY NODE", "NODE"),
    ("RELATIONSHIP", "RELATIONSHIP"),
    ("EDGE", "RELATIONSHIP"),
    ("ANY RELATIONSHIP", "RELATIONSHIP"),
    ("MAP", "MAP"),
    ("ANY MAP", "MAP"),
    ("PATH", "PATH"),
    ("LIST", "LIST"),
    ("ARRAY", "LIST"),
    ("NULL", "NULL"),
    ("NOTHING", "NOTHING"),
    ("ANY VALUE", "ANY"),
    ("ANY", "ANY"),
];

impl Parser<'_> {
    /// The alternatives of a union. `depth` is how many `LIST<` are open.
    pub(super) fn value_type(&mut self, depth: usize) -> Result<Vec<Value<'static>>> {
        self.check_height(2 * depth)?;
        let mut alternatives = vec![self.type_alternative(depth)?];
        // A bar with no type after it is a comprehension's.
        while self.peek().is("|") && self.bar != Some(self.at) && self.type_name(1).is_some() {
            self.at += 1;
            alternatives.push(self.type_alternative(depth)?);
        }
        Ok(alternatives)
    }

    fn type_alternative(&mut self, depth: usize) -> Result<Value<'static>> {
        let (written, name) = self.type_name(0).ok_or_else(|| self.expected("a type, such as INTEGER"))?;
        self.at += written.split(' ').count();
        let mut members = Vec::new();
        if name == "LIST" {
            self.expect("<")?;
            members = self.value_type(depth + 1)?;
            self.expect(">")?;
        }
        let excludes_null = self.eat_all(&["NOT", "NULL"]) || self.eat("!") || name == "NOTHING";
        Ok(alternative(name, !excludes_null, members))
    }

    /// The entry of [`TYPE_NAMES`] that starts so many tokens ahead.
    fn type_name(&self, distance: usize) -> Option<(&'static str, &'static str)> {
        TYPE_NAMES.into_iter().find(|(written, _)| self.has_ahead(distance, written))
    }
}
