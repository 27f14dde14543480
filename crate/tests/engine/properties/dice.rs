//! Draws from proptest's strategies one at a time, without shrinking.

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

pub struct Dice(TestRunner);

impl Dice {
    pub fn seeded(seed: u64) -> Self {
        Self(super::runner::seeded_runner(seed))
    }

    pub fn draw<S: Strategy>(&mut self, strategy: S) -> S::Value {
        strategy.new_tree(&mut self.0).unwrap().current()
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.draw(0..bound)
    }

    pub fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }
}
