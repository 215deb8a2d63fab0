//! Distinct pairs of blocks entered one after the other. A summary is `{"BLOCK": [NEXT, ...]}`.

use std::collections::{BTreeMap, HashSet};

use testselector_plugin_api::{Goals, Measure, export};

type Summary = BTreeMap<u32, Vec<u32>>;

fn pairs(summary: &Summary) -> impl Iterator<Item = (u32, u32)> {
    summary
        .iter()
        .flat_map(|(block, next)| next.iter().map(|next| (*block, *next)))
}

fn evaluate(summaries: &[&Summary]) -> f64 {
    summaries
        .iter()
        .copied()
        .flat_map(pairs)
        .collect::<HashSet<_>>()
        .len() as f64
}

fn goals(summary: &Summary, goals: &mut Goals) {
    pairs(summary).for_each(|pair| goals.cover(pair));
}

export!(
    "pairs",
    Measure::new("pairs of consecutive blocks", evaluate).with_goals(goals)
);
