use super::*;
use crate::budget::Budget;

/// Numbers below a bound, from a linear congruential generator.
fn numbers(seed: u64) -> impl FnMut(usize) -> usize {
    let mut state = seed;
    move |bound| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % bound
    }
}

fn flat(rows: &[Row]) -> VersionedIndex {
    let [keys, values, edges] = Sorter::new(rows.to_vec()).columns();
    VersionedIndex::new(Index::from_sorted(keys, values), edges)
}

/// Reads `probes` keys and rows. Few probes leave a patch unmerged.
fn assert_reads_as(versioned: &VersionedIndex, rows: &[Row], probes: impl Iterator<Item = usize>) {
    let expected = flat(rows);
    let index = versioned.index();
    assert_eq!((index.len(), index.distinct_keys()), (rows.len(), expected.index().distinct_keys()));
    for probe in probes {
        let key = Term::node(probe as u32);
        assert_eq!(versioned.neighbours(key), expected.neighbours(key));
        assert!(index.rows(key).eq(expected.index().rows(key)));
        let Some(&[key, value, edge]) = rows.get(probe) else { continue };
        assert_eq!(index.rows_with(key, value), expected.index().rows_with(key, value));
        let columns = [index.key_column(), index.value_column(), versioned.edge_column()];
        assert_eq!(columns.map(|column| column.get(probe)), [key, value, edge]);
    }
}

#[test]
fn every_version_reads_as_an_index_built_from_its_rows() {
    // Few keys make hubs, and many make sparse buckets. A large base lets the tree of pieces grow deep.
    for (keys, base_rows) in [(3, 0), (40, 300), (5000, 300), (3, 12_000), (9000, 12_000)] {
        let mut below = numbers(keys as u64);
        let mut edges = 0..;
        let mut new_row = |below: &mut dyn FnMut(usize) -> usize| {
            let [key, value] = [keys, 20].map(|bound| Term::node(below(bound) as u32));
            [key, value, Term::edge(edges.next().unwrap())]
        };
        let mut rows: Vec<Row> = (0..base_rows).map(|_| new_row(&mut below)).collect();
        rows.sort();
        let mut versions = vec![(flat(&rows), rows.clone())];
        let mut index = flat(&rows);
        for step in 0..300 {
            let size = if step == 250 { 600 } else { 4 };
            let mut edit = IndexEdit::default();
            for _ in 0..below(size).min(rows.len()) {
                edit.removed.push(rows.remove(below(rows.len())));
            }
            for _ in 0..below(size) {
                let row = new_row(&mut below);
                rows.insert(rows.partition_point(|&other| other < row), row);
                edit.added.push(row);
            }
            index = index.edited(&edit);
            if step % 10 == 0 {
                let touched = edit.removed.iter().chain(&edit.added).take(3).map(|row| row[KEY].index());
                assert_reads_as(&index, &rows, touched.chain([below(rows.len() + 1)]));
                versions.push((index.clone(), rows.clone()));
            }
        }
        for (index, rows) in versions {
            assert_reads_as(&index, &rows, (0..rows.len() + 7).step_by(7));
            assert_eq!(index.merged().columns(), flat(&rows).merged().columns());
        }
    }
}

#[test]
fn a_patch_is_merged_by_many_reads_and_not_by_a_few() {
    let row = |number| [Term::node(number), Term::node(0), Term::edge(number)];
    let base: Vec<Row> = (0..100_000).map(row).collect();
    let edited = flat(&base).edited(&IndexEdit { removed: vec![row(7)], added: Vec::new() });
    let read = |keys: Range<u32>| keys.map(|key| edited.neighbours(Term::node(key)).0.len()).sum::<usize>();
    assert_eq!(read(0..1000), 999);
    assert!(edited.index().patch.is_some());
    assert_eq!(read(0..10_000), 9999);
    assert!(edited.index().patch.is_none());
}

#[test]
fn a_lazy_index_is_built_in_steps_that_follow_the_budget() {
    let mut below = numbers(1);
    let mut rows: Vec<Row> = (0..50_000)
        .map(|edge| [Term::node(below(1 << 20) as u32), Term::node(below(9) as u32), Term::edge(edge)])
        .collect();
    let read = |items: Range<usize>, into: &mut Vec<Row>| into.extend(&rows[items]);
    let source = RowSource::one_row_each(rows.len(), Box::new(read), &[VALUE, KEY]);
    let lazy = LazyIndex::default();
    let mut steps = 1;
    while lazy.advance(&source, &mut Budget::new(1000)).unwrap().is_none() {
        assert!(lazy.is_under_way());
        steps += 1;
    }
    assert!((50..500).contains(&steps) && !lazy.is_under_way(), "{steps}");
    drop(source);
    rows.sort();
    assert_reads_as(lazy.get().unwrap(), &rows, 0..rows.len());
}

#[test]
fn a_lazy_index_that_does_not_fit_in_memory_is_an_error() {
    let source = RowSource::one_row_each(usize::MAX / 32, Box::new(|_, _| {}), &[]);
    let error = LazyIndex::default().advance(&source, &mut Budget::new(1)).unwrap_err();
    assert_eq!(error.code(), crate::Code::Limit);
}
