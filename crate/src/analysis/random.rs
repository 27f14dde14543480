//! Seeded choices, so that the same seed gives the same answer on every machine.

use super::work::Work;
use crate::error::Result;
use crate::memory::Buffer;

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = self.0;
        bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (((bits >> 32) * bound as u64) >> 32) as usize
    }

    /// The numbers below `len`, shuffled.
    pub async fn permutation(&mut self, len: usize, work: &Work) -> Result<Buffer<u32>> {
        let mut numbers = work.identity(len)?;
        work.each(len, |at| {
            numbers.swap(at, self.below(at + 1));
            0
        })
        .await;
        Ok(numbers)
    }
}

/// `size` of the numbers below `len`, or else all of them in order.
pub async fn sample(len: usize, size: Option<usize>, seed: u64, work: &Work) -> Result<Buffer<u32>> {
    let Some(size) = size.filter(|&size| size < len) else { return work.identity(len) };
    let mut numbers = Random(seed).permutation(len, work).await?;
    numbers.resize(size, 0)?;
    Ok(numbers)
}
