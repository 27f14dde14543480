//! Splits the commonest rows, 64 bytes at a time: those of one line, with a bare cell for each column.

use super::row::{BLANKS, Cell, UNUSUAL};

pub struct PlainRows {
    pub separator: u8,
    pub width: usize,
    /// The header as written, which comes again where files were joined end to end. Empty if there is none.
    pub header: String,
}

impl PlainRows {
    /// Appends the cells of the plain rows from `at` on, up to about `most`, and returns where the next row starts.
    /// They are the cells that [`Row::split`](super::row::Row::split) would find.
    #[inline(never)]
    pub fn split(&self, bytes: &[u8], mut at: usize, cells: &mut Vec<Cell>, most: usize) -> usize {
        let Self { separator, width, .. } = *self;
        let other_separator = if separator == BLANKS { b'\t' } else { separator };
        let mut row = at;
        let mut start = at;
        let mut column = 0;
        'blocks: while let Some(block) = bytes[at..].first_chunk() {
            let mut stops = stops(block, separator);
            while stops != 0 {
                let end = at + stops.trailing_zeros() as usize;
                stops &= stops - 1;
                let is_bare = match bytes.get(start..end) {
                    Some([first, .., last] | [first @ last]) => {
                        !UNUSUAL[usize::from(*first)] && *last != b' '
                    }
                    Some([]) => column > 0 && separator != BLANKS,
                    // The line feed after a carriage return.
                    None => continue,
                };
                if !is_bare {
                    break 'blocks;
                }
                cells.push(Cell::bare(start, end));
                start = end + 1;
                column += 1;
                match bytes[end] {
                    byte if column < width && (byte == separator || byte == other_separator) => continue,
                    b'\n' if column == width => {}
                    b'\r' if column == width && bytes.get(start) == Some(&b'\n') => start += 1,
                    _ => break 'blocks,
                }
                if self.may_be_no_data(&bytes[row..]) {
                    break 'blocks;
                }
                row = start;
                column = 0;
                if cells.len() >= most {
                    return row;
                }
            }
            at += block.len();
        }
        cells.truncate(cells.len() - column);
        row
    }

    /// Whether a row starts as a comment or the header does.
    #[inline(always)]
    pub fn may_be_no_data(&self, row: &[u8]) -> bool {
        let header = self.header.as_bytes();
        row.first() == Some(&b'#') || row.first() == header.first() && row.starts_with(header)
    }
}

/// A bit for each byte that is the separator, or a control character no higher than a line end.
#[cfg(target_feature = "simd128")]
#[inline(always)]
fn stops(block: &[u8; 64], separator: u8) -> u64 {
    use std::arch::wasm32::{u8x16_bitmask, u8x16_eq, u8x16_le, u8x16_splat, u64x2, v128_or};

    let words = block.as_chunks().0;
    let quarter = |at: usize| {
        let bytes = u64x2(u64::from_le_bytes(words[2 * at]), u64::from_le_bytes(words[2 * at + 1]));
        let stops = v128_or(u8x16_eq(bytes, u8x16_splat(separator)), u8x16_le(bytes, u8x16_splat(b'\r')));
        u64::from(u8x16_bitmask(stops)) << (16 * at)
    };
    quarter(0) | quarter(1) | quarter(2) | quarter(3)
}

#[cfg(not(target_feature = "simd128"))]
fn stops(block: &[u8; 64], separator: u8) -> u64 {
    block.iter().rfold(0, |stops, &byte| stops << 1 | u64::from(byte == separator || byte <= b'\r'))
}

#[cfg(test)]
mod tests {
    use super::super::row::Row;
    use super::*;

    #[test]
    fn plain_rows_have_the_cells_that_the_full_splitter_finds() {
        const ODDITIES: [&str; 12] = ["", " ", "\t", "\"", "\r", "\n", "\r\n", ",", "#", "=", "{", "\u{1}"];
        let mut state = 1_u32;
        let mut below = |bound: usize| {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            (state >> 16) as usize % bound
        };
        let mut plain_cells = 0;
        for _ in 0..5000 {
            let separator = [b',', b'\t', BLANKS][below(3)];
            let width = 1 + below(4);
            let mut text = String::new();
            for cell in 1..=20 * width {
                text += ["", "7", "a b", "Zoë", "12345678"][below(4) + usize::from(below(8) > 0)];
                if below(40) == 0 {
                    text += ODDITIES[below(ODDITIES.len())];
                }
                match cell % width {
                    0 => text += ["\n", "\r\n"][below(2)],
                    _ => text.push(separator.into()),
                }
            }
            let mut cells = Vec::new();
            let plain = PlainRows { separator, width, header: String::new() };
            let end = plain.split(text.as_bytes(), 0, &mut cells, 1 + below(100));

            let mut row = Row::new(separator, true);
            let mut at = 0;
            for cells in cells.chunks(width) {
                at = row.split(&text, at, true).ok().expect("a plain row is whole");
                assert_eq!(row.cells, cells, "{text:?}");
                assert!(!row.was_trimmed && row.lines == 1, "{text:?}");
            }
            assert_eq!(at, end, "{text:?}");
            plain_cells += cells.len();
        }
        assert!(plain_cells > 20_000, "only {plain_cells} cells were plain");
    }
}
