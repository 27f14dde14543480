//! Runs a property over generated cases, and makes sure that enough of them judged something.

use std::cell::Cell;
use std::fmt::Debug;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, RngSeed, TestError, TestRunner, basic_result_cache};

/// One fault tends to fail many cases, and shrinking takes time.
const MOST_FAILURES: usize = 3;
const MOST_SHRINKING_MILLISECONDS: u32 = 30_000;

/// What became of a case that did not fail.
#[derive(Debug, Clone, Copy)]
pub enum Verdict {
    /// The answer was compared with the expected one, which has this many rows.
    Compared { rows: usize },
    /// There was no expected answer to compare with.
    Skipped,
}

/// Checks `default_count` cases, or as many as `GSPARQL_CASES` says, one for each seed from `GSPARQL_SEED` on.
///
/// A property also holds for cases that are skipped or have no rows, so the test fails unless at least
/// `least_percent_with_rows` of them were compared and had rows.
#[track_caller]
pub fn for_all<S: Strategy>(
    cases: S,
    default_count: u64,
    least_percent_with_rows: u64,
    check: impl Fn(S::Value) -> Result<Verdict, String>,
) {
    let first_seed = setting("GSPARQL_SEED").unwrap_or(0);
    let count = setting("GSPARQL_CASES").unwrap_or(default_count);
    let tally = run_cases(&cases, first_seed..first_seed + count, &check);
    println!(
        "{count} cases: {} with rows, {} with none, {} skipped",
        tally.with_rows, tally.empty, tally.skipped
    );
    assert!(tally.failures.is_empty(), "{}", tally.failures.join("\n\n"));

    // A run shorter than the usual one replays a few seeds, and its share says nothing.
    if count >= default_count {
        tally.assert_share_with_rows(least_percent_with_rows);
    }
}

pub fn seeded_runner(seed: u64) -> TestRunner {
    TestRunner::new(Config {
        rng_seed: RngSeed::Fixed(seed),
        // The default generator is cryptographic, and slow in a debug build.
        rng_algorithm: RngAlgorithm::XorShift,
        failure_persistence: None,
        max_shrink_iters: 1_000_000,
        max_shrink_time: MOST_SHRINKING_MILLISECONDS,
        // Many steps of shrinking leave the graph and the query as they were.
        result_cache: basic_result_cache,
        ..Config::default()
    })
}

fn setting(name: &str) -> Option<u64> {
    let text = std::env::var(name).ok()?;
    Some(text.parse().unwrap_or_else(|_| panic!("{name} must be a whole number")))
}

#[derive(Default)]
struct Tally {
    with_rows: u64,
    empty: u64,
    skipped: u64,
    failures: Vec<String>,
}

impl Tally {
    #[track_caller]
    fn assert_share_with_rows(&self, least_percent: u64) {
        let count = self.with_rows + self.empty + self.skipped;
        assert!(
            self.with_rows > 0 && self.with_rows * 100 >= count * least_percent,
            "only {} of {count} cases were compared and had rows, where {least_percent}% must be",
            self.with_rows
        );
    }
}

fn run_cases<S: Strategy>(
    cases: &S,
    seeds: std::ops::Range<u64>,
    check: &dyn Fn(S::Value) -> Result<Verdict, String>,
) -> Tally {
    let mut tally = Tally::default();
    for seed in seeds {
        match run_case(cases, seed, check) {
            Ok(Verdict::Compared { rows: 0 }) => tally.empty += 1,
            Ok(Verdict::Compared { .. }) => tally.with_rows += 1,
            Ok(Verdict::Skipped) => tally.skipped += 1,
            Err(TestError::Fail(problem, case)) => {
                tally.failures.push(format!("seed {seed}: {problem}\n{case:?}"));
            }
            Err(TestError::Abort(reason)) => panic!("seed {seed}: {reason}"),
        }
        if tally.failures.len() == MOST_FAILURES {
            break;
        }
    }
    tally
}

/// Each case has a runner of its own, so that its seed alone replays it. A failure comes back shrunk.
fn run_case<S: Strategy>(
    cases: &S,
    seed: u64,
    check: &dyn Fn(S::Value) -> Result<Verdict, String>,
) -> Result<Verdict, TestError<S::Value>> {
    let mut runner = seeded_runner(seed);
    let case = cases.new_tree(&mut runner).map_err(TestError::Abort)?;
    let verdict = Cell::new(Verdict::Skipped);
    runner.run_one(case, |case| {
        verdict.set(check(case).map_err(TestCaseError::fail)?);
        Ok(())
    })?;
    Ok(verdict.get())
}

#[test]
#[should_panic(expected = "only 0 of 50 cases")]
fn a_property_fails_if_every_case_is_skipped() {
    run_cases(&(0..100), 0..50, &|_| Ok(Verdict::Skipped)).assert_share_with_rows(0);
}

#[test]
#[should_panic(expected = "where 50% must be")]
fn a_property_fails_if_few_cases_have_rows() {
    let check = |number| Ok(Verdict::Compared { rows: usize::from(number < 20) });
    run_cases(&(0..100), 0..50, &check).assert_share_with_rows(50);
}

#[test]
fn a_failure_is_shrunk_and_its_seed_replays_it() {
    let check = |number| if number < 700 { Ok(Verdict::Skipped) } else { Err("too large".to_owned()) };
    let failures = run_cases(&(0..1000), 0..50, &check).failures;
    assert_eq!(failures.len(), MOST_FAILURES);

    let (seed, report) = failures[2].strip_prefix("seed ").unwrap().split_once(": ").unwrap();
    assert_eq!(report, "too large\n700");
    let seed: u64 = seed.parse().unwrap();
    assert_eq!(run_cases(&(0..1000), seed..seed + 1, &check).failures, failures[2..]);
}
