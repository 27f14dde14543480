//! Samples that are the same on every run.

/// `size` positions below `len` in ascending order, or all of them if there are no more.
///
/// One is taken from each of `size` equal parts. Its place in the part is scrambled, since data often repeats
/// with a period that a fixed stride would fall in with.
pub(super) fn sample_positions(len: usize, size: usize) -> impl Iterator<Item = usize> {
    let size = size.min(len) as u64;
    (0..size).map(move |part| {
        let start = part * len as u64 / size;
        let end = (part + 1) * len as u64 / size;
        let product = part.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let scrambled = (product ^ product >> 32).wrapping_mul(0xD6E8_FEB8_6659_FD93) >> 32;
        (start + scrambled % (end - start)) as usize
    })
}
