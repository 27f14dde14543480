//! The engine's tests, in one binary so that they link once.

mod algebra;
#[cfg(not(target_arch = "wasm32"))]
mod changes;
mod connecting_tree;
mod construct;
mod formats;
mod front_end;
mod growth;
mod naive;
#[cfg(not(target_arch = "wasm32"))] // proptest needs a source of entropy, which that target lacks.
mod properties;
#[cfg(not(target_arch = "wasm32"))]
mod regex;
mod scripts;
#[cfg(not(target_arch = "wasm32"))]
mod searches;
mod support;
