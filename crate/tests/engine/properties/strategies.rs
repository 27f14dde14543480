//! Short forms of proptest's combinators. Chances are in percent, and each shrinks to its first or least choice.

use std::fmt::Debug;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::strategy::Union;

pub fn chance(percent: u32) -> impl Strategy<Value = bool> + Clone {
    proptest::bool::weighted(f64::from(percent) / 100.0)
}

/// A choice by weight. One of weight 0 is never made, not even in shrinking.
pub fn weighted<T: Debug + 'static>(
    choices: impl IntoIterator<Item = (u32, BoxedStrategy<T>)>,
) -> BoxedStrategy<T> {
    Union::new_weighted(choices.into_iter().filter(|(weight, _)| *weight > 0).collect()).boxed()
}

pub fn maybe<T: Debug + Clone + 'static>(
    percent: u32,
    item: impl Strategy<Value = T> + 'static,
) -> BoxedStrategy<Option<T>> {
    weighted([(100 - percent, Just(None).boxed()), (percent, item.prop_map(Some).boxed())])
}

/// Up to `most` places, each filled with this chance. Short lists are usual, and long ones occur.
pub fn up_to<T: Debug + Clone + 'static>(
    most: usize,
    percent: u32,
    item: impl Strategy<Value = T> + 'static,
) -> BoxedStrategy<Vec<T>> {
    vec(maybe(percent, item), 0..=most).prop_map(|places| places.into_iter().flatten().collect()).boxed()
}

/// One item, and up to three more.
pub fn one_or_more<T: Debug + Clone + 'static>(
    percent: u32,
    item: BoxedStrategy<T>,
) -> BoxedStrategy<Vec<T>> {
    (item.clone(), up_to(3, percent, item)).prop_map(|(first, more)| [vec![first], more].concat()).boxed()
}
