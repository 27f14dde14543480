//! The engine's tests, in one binary so that they link once.

mod changes;
mod connecting_tree;
mod construct;
mod formats;
mod front_end;
mod naive;
#[cfg(not(target_arch = "wasm32"))] // proptest needs a source of entropy, which that target lacks.
mod properties;
mod regex;
mod scripts;
mod searches;
mod support;
