//! A parsed JSON or GML file.

use std::borrow::Cow;

use crate::Value;

pub enum Tree<'a> {
    /// Unbound for `null`.
    Leaf(Value<'a>),
    Array(Vec<Tree<'a>>),
    /// Where in the text it starts, and its members. Their names may repeat.
    Object(usize, Vec<(Cow<'a, str>, Tree<'a>)>),
}

impl<'a> Tree<'a> {
    pub fn offset(&self) -> usize {
        if let Self::Object(offset, _) = self { *offset } else { 0 }
    }

    pub fn members(&self) -> &[(Cow<'a, str>, Tree<'a>)] {
        if let Self::Object(_, members) = self { members } else { &[] }
    }

    /// What is not an array is its own only item.
    pub fn items(&self) -> &[Tree<'a>] {
        if let Self::Array(items) = self { items } else { std::slice::from_ref(self) }
    }

    fn leaf(&self) -> Option<&Value<'a>> {
        if let Self::Leaf(value) = self { Some(value) } else { None }
    }

    pub fn is_object(&self) -> bool {
        matches!(self, Self::Object(..))
    }

    /// A member that is `null` counts as missing.
    pub fn get(&self, name: &str) -> Option<&Tree<'a>> {
        let member = self.members().iter().find(|member| member.0 == name).map(|member| &member.1);
        member.filter(|member| !matches!(member, Self::Leaf(Value::Unbound)))
    }

    pub fn truth(&self) -> Option<bool> {
        match self {
            Self::Leaf(Value::Text(text)) => text.parse().ok(),
            Self::Leaf(value) => value.truth(),
            _ => None,
        }
    }

    /// As an id. NetworkX writes a tuple as an array, whose items are joined by commas.
    pub fn text(&self) -> Option<Cow<'_, str>> {
        match self {
            Self::Leaf(Value::Text(text)) => Some(Cow::Borrowed(text)),
            Self::Leaf(value) => value.kind().map(|_| value.to_string().into()),
            Self::Array(items) => {
                Some(items.iter().map(Self::text).collect::<Option<Vec<_>>>()?.join(",").into())
            }
            Self::Object(..) => None,
        }
    }

    /// Adds the tree as attributes: an array gives a list, and an object names such as `position.x`.
    pub fn flatten<'t>(&'t self, name: Cow<'t, str>, values: &mut Vec<(Cow<'t, str>, Value<'t>)>) {
        match self {
            Self::Leaf(Value::Unbound) => {}
            Self::Leaf(value) => values.push((name, value.borrowed())),
            Self::Array(items) if items.iter().all(|item| item.leaf().is_some()) => {
                let members = items.iter().filter_map(Self::leaf).map(|member| member.clone().into_owned());
                values.push((name, Value::List(members.collect())));
            }
            Self::Array(items) => items.iter().for_each(|item| item.flatten(name.clone(), values)),
            Self::Object(_, members) => {
                members
                    .iter()
                    .for_each(|(part, member)| member.flatten(format!("{name}.{part}").into(), values));
            }
        }
    }
}
