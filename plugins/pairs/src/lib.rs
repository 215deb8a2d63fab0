//! Distinct pairs of blocks entered one after the other. A summary is `[[BLOCK, NEXT], ...]`.

use std::collections::HashSet;

use testselector_plugin_api::{Goals, Measure, export};

type Summary = Vec<(u32, u32)>;

fn evaluate(summaries: &[&Summary]) -> f64 {
    let pairs: HashSet<_> = summaries.iter().copied().flatten().collect();
    pairs.len() as f64
}

fn goals(summary: &Summary, goals: &mut Goals) {
    summary.iter().for_each(|pair| goals.cover(pair));
}

export!(
    "pairs",
    Measure::new("pairs of consecutive blocks", evaluate).with_goals(goals)
);
