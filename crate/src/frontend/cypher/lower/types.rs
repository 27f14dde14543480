//! What is known of a value before the query runs. A mistake that shows in it is an error even where no row meets it.

use crate::algebra::{Expr, Role};
use crate::builtin::kinds::*;
use crate::builtin::{Builtin, wrong_kind};
use crate::error::{Result, Span};
use crate::value::{Kinds, Value};

/// Any value may also be null.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Type {
    pub kinds: Kinds,
    /// If it is a list: the kinds of its members.
    pub members: Kinds,
}

#[derive(Debug, Clone)]
pub struct Typed {
    pub expr: Expr,
    pub ty: Type,
}

/// What a property can hold.
const STORED: Kinds = NUMBER.union(BOOL).union(TEXT).union(MOMENT).union(DURATION).union(LIST);

impl Type {
    pub const ANY: Type = Type { kinds: ANY, members: ANY };
    pub const NULL: Type = Type { kinds: Kinds::NONE, members: Kinds::NONE };
    pub const STORED: Type = Type { kinds: STORED, members: STORED };

    pub const fn of(kinds: Kinds) -> Self {
        Self { kinds, members: Kinds::NONE }
    }

    /// Its members are not looked at, since a parameter may be given others.
    pub fn of_value(value: &Value) -> Self {
        Self {
            kinds: Kinds::of_value(value),
            members: if value.as_list().is_some() { ANY } else { Kinds::NONE },
        }
    }

    pub fn list_of(member: Type) -> Self {
        // Members that are lists are known only to be plain, or not.
        let hides_elements = member.kinds.intersects(LIST) && !member.is_plain();
        Self { kinds: LIST, members: if hides_elements { ANY } else { member.kinds } }
    }

    pub fn member(self) -> Self {
        Self { kinds: self.members, members: if self.is_plain() { STORED } else { ANY } }
    }

    pub fn or(self, other: Self) -> Self {
        Self { kinds: self.kinds.union(other.kinds), members: self.members.union(other.members) }
    }

    pub fn of_call(builtin: Builtin, arguments: &[Type]) -> Self {
        let all = arguments.iter().fold(Self::NULL, |all, &argument| all.or(argument));
        match builtin.name() {
            "[]" => Self::list_of(all),
            "nodes" => Self::list_of(Self::of(NODE)),
            "relationships" => Self::list_of(Self::of(EDGE)),
            "labels" | "keys" => Self::list_of(Self::of(TEXT)),
            "head" | "last" | "list member" => arguments[0].member(),
            "+" if all.kinds.is_within(NUMBER) => Self::of(NUMBER),
            _ if !builtin.gives().intersects(LIST) => Self::of(builtin.gives()),
            _ if !all.is_plain() => Self { kinds: builtin.gives(), members: ANY },
            _ if builtin.gives() == ANY => Self::STORED,
            _ => Self { kinds: builtin.gives(), members: STORED },
        }
    }

    pub fn role(self) -> Role {
        if self.is_plain() { Role::Scalar } else { Role::Value }
    }

    pub fn may_be(self, wanted: Kinds) -> bool {
        self.kinds == Kinds::NONE || self.kinds.intersects(wanted)
    }

    /// `what` is the function or the operator that takes it.
    pub fn check(self, wanted: Kinds, what: &str, span: Span) -> Result<()> {
        if self.may_be(wanted) { Ok(()) } else { Err(wrong_kind(what, wanted, self.kinds).at(span)) }
    }

    /// Whether it holds no node, edge, path or map, however deep.
    fn is_plain(self) -> bool {
        self.kinds.is_within(STORED) && (self.members.is_within(STORED) || !self.kinds.intersects(LIST))
    }
}

impl Typed {
    pub fn boolean(expr: Expr) -> Self {
        Self { expr, ty: Type::of(BOOL) }
    }
}
