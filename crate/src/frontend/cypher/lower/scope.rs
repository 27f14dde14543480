//! Which names are defined, and what they stand for.

use super::types::{Type, Typed};
use super::{Context, Lowerer, RowOrder};
use crate::algebra::{Expr, Op, Role, Var};
use crate::builtin::{describe, kinds};
use crate::error::{Error, Result, Span};
use crate::frontend::cypher::ast::Name;
use crate::frontend::names::nearest;
use crate::store::Owner;
use crate::value::Kinds;

#[derive(Clone, Copy)]
pub struct Binding<'q> {
    pub name: &'q str,
    pub var: Var,
    pub ty: Type,
    /// Whether a pattern has bound it in every row, so that another can start from it.
    pub is_certain: bool,
}

impl Binding<'_> {
    pub fn value(&self) -> Typed {
        Typed { expr: Expr::Var(self.var), ty: self.ty }
    }
}

pub fn kinds_of(owner: Owner) -> Kinds {
    if owner == Owner::Node { kinds::NODE } else { kinds::EDGE }
}

impl<'q> Lowerer<'q> {
    pub(super) fn find(&self, name: &str) -> Option<Binding<'q>> {
        self.context.scope.iter().rfind(|binding| binding.name == name).copied()
    }

    pub(super) fn resolve(&self, name: &str, span: Span) -> Result<Binding<'q>> {
        self.find(name).ok_or_else(|| self.undefined(name, span))
    }

    #[cold]
    pub(super) fn undefined(&self, name: &str, span: Span) -> Error {
        let error = Error::semantic(format!("The variable `{name}` is not defined."), span);
        if self.dropped_names.contains(&name) {
            return error
                .hint("Only what WITH or RETURN lists outlives it, or can stand beside an aggregate.");
        }
        match nearest(name, &mut self.context.scope.iter().map(|binding| binding.name)) {
            Some(near) => error.hint(format!("Did you mean `{near}`?")),
            None => error,
        }
    }

    pub(super) fn check_unbound(&self, name: &Name) -> Result<()> {
        match self.find(&name.value) {
            Some(_) => {
                Err(Error::semantic(format!("The variable `{}` is already defined.", name.value), name.span))
            }
            None => Ok(()),
        }
    }

    /// A new variable that holds any value.
    pub(super) fn declare(&mut self, name: &'q Name, ty: Type) -> Var {
        let var = self.plan.variable(&name.value, false, ty.role());
        self.bind(name, var, ty, false);
        var
    }

    /// A new variable that a pattern binds.
    pub(super) fn declare_element(&mut self, name: Option<&'q Name>, owner: Owner) -> Var {
        let (noun, role) = if owner == Owner::Node { ("node", Role::Node) } else { ("edge", Role::Edge) };
        let var = self.plan.variable(name.map_or(noun, |name| &name.value), name.is_none(), role);
        if let Some(name) = name {
            self.bind(name, var, Type::of(kinds_of(owner)), self.context.guard.is_none());
        }
        var
    }

    pub(super) fn bind(&mut self, name: &'q Name, var: Var, ty: Type, is_certain: bool) {
        self.context.scope.push(Binding { name: &name.value, var, ty, is_certain });
    }

    /// The binding of a name that a pattern uses again, if it has one.
    pub(super) fn find_as(&self, name: Option<&Name>, wanted: Kinds) -> Result<Option<Binding<'q>>> {
        let Some((name, binding)) = name.and_then(|name| Some((name, self.find(&name.value)?))) else {
            return Ok(None);
        };
        if binding.ty.may_be(wanted) {
            return Ok(Some(binding));
        }
        let message = format!(
            "`{}` is {}, but stands for {} here.",
            name.value,
            describe(binding.ty.kinds),
            describe(wanted)
        );
        Err(Error::semantic(message, name.span))
    }

    /// The variable for a node or an edge of a pattern that is matched, and whether it is new.
    pub(super) fn element_variable(&mut self, name: Option<&'q Name>, owner: Owner) -> Result<(Var, bool)> {
        let (Some(name), Some(binding)) = (name, self.find_as(name, kinds_of(owner))?) else {
            return Ok((self.declare_element(name, owner), true));
        };
        if binding.is_certain {
            return Ok((binding.var, false));
        }
        // The narrowed variable takes the place of the old one, for the rows that are left.
        let place =
            self.context.scope.iter().rposition(|other| other.name == binding.name).expect("it was found");
        let var = self.declare_element(Some(name), owner);
        self.context.scope.swap_remove(place);
        self.push(Op::Narrow(var, binding.var), name.span);
        Ok((var, false))
    }

    /// After an optional part: what it has bound may be null, and what it has narrowed is as `before`.
    pub(super) fn make_optional(&mut self, before: &[Binding<'q>]) {
        let (old, new) = self.context.scope.split_at_mut(before.len());
        old.copy_from_slice(before);
        new.iter_mut().for_each(|binding| binding.is_certain = false);
    }

    /// Lowers a query within this one, which starts from each row apart and sees `scope`. The first `imported` of
    /// those outlive its projections.
    pub(super) fn nested<T>(
        &mut self,
        scope: Vec<Binding<'q>>,
        imported: usize,
        lower: &mut dyn FnMut(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let inner = Context { scope, imported, order: RowOrder::Single, ..Context::default() };
        let outer = std::mem::replace(&mut self.context, inner);
        let result = lower(self);
        self.context = outer;
        result
    }
}
