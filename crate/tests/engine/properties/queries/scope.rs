//! The variables that a part of a query can name.

use proptest::sample::Index;

/// What a variable was made to hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Node,
    Edge,
    Value,
    Path,
    /// A path of a pattern that names a cost.
    CostedPath,
}

pub const PATHS: &[Role] = &[Role::Path, Role::CostedPath];
pub const ALL_BUT_PATHS: &[Role] = &[Role::Node, Role::Edge, Role::Value];
pub const ALL: &[Role] = &[Role::Node, Role::Edge, Role::Value, Role::Path, Role::CostedPath];

/// Variables with their sigils, in the order in which they came into scope.
#[derive(Debug, Clone, Default)]
pub struct Scope {
    pub variables: Vec<(String, Role)>,
}

impl Scope {
    pub fn add(&mut self, name: &str, role: Role) {
        if !self.has(name) {
            self.variables.push((name.to_owned(), role));
        }
    }

    pub fn has(&self, name: &str) -> bool {
        self.variables.iter().any(|(known, _)| known == name)
    }

    pub fn with(&self, other: &Scope) -> Scope {
        let mut both = self.clone();
        for (name, role) in &other.variables {
            both.add(name, *role);
        }
        both
    }

    pub fn only(&self, roles: &[Role]) -> Scope {
        Scope { variables: self.variables.iter().filter(|(_, role)| roles.contains(role)).cloned().collect() }
    }

    /// Whether naming a path where it is unbound counts as using it is open, so no query does.
    pub fn without_paths(&self) -> Scope {
        self.only(ALL_BUT_PATHS)
    }

    pub fn names(&self, roles: &[Role]) -> Vec<String> {
        self.only(roles).variables.into_iter().map(|(name, _)| name).collect()
    }

    pub fn pick(&self, roles: &[Role], index: Index) -> Option<String> {
        let names = self.names(roles);
        if names.is_empty() { None } else { Some(index.get(&names).clone()) }
    }
}
