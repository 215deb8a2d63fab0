//! Distinct (block, bucket of its execution count) pairs. A summary is `{"BLOCK": COUNT}`.

use std::collections::{BTreeMap, HashSet};

use testselector_plugin_api::{Goals, Measure, export};

type Summary = BTreeMap<u32, u64>;

/// 1, 2 and 3 stand alone; then come 4 to 7, 8 to 15, and so on.
fn buckets(summary: &Summary) -> impl Iterator<Item = (u32, u64)> {
    let bucket = |count: u64| if count < 4 { count } else { 1 << count.ilog2() };
    summary
        .iter()
        .map(move |(block, count)| (*block, bucket(*count)))
}

fn evaluate(summaries: &[&Summary]) -> f64 {
    summaries
        .iter()
        .copied()
        .flat_map(buckets)
        .collect::<HashSet<_>>()
        .len() as f64
}

fn goals(summary: &Summary, goals: &mut Goals) {
    buckets(summary).for_each(|pair| goals.cover(pair));
}

export!(
    "counts",
    Measure::new("bucketed execution counts of blocks", evaluate).with_goals(goals)
);
