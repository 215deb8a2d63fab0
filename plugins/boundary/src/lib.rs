//! How near each integer comparison came to flipping: left minus right, clamped to -2..2.
//! A summary is `{"COMPARISON": [DIFFERENCE, ...]}`.

use std::collections::{BTreeMap, HashSet};

use testselector_plugin_api::{Goals, Measure, export};

type Summary = BTreeMap<u32, Vec<i8>>;

fn differences(summary: &Summary) -> impl Iterator<Item = (u32, i8)> {
    summary
        .iter()
        .flat_map(|(site, seen)| seen.iter().map(|difference| (*site, *difference)))
}

fn evaluate(summaries: &[&Summary]) -> f64 {
    summaries
        .iter()
        .copied()
        .flat_map(differences)
        .collect::<HashSet<_>>()
        .len() as f64
}

fn goals(summary: &Summary, goals: &mut Goals) {
    differences(summary).for_each(|pair| goals.cover(pair));
}

export!(
    "boundary",
    Measure::new("how near each comparison came to flipping", evaluate).with_goals(goals)
);
