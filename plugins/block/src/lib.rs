//! Blocks executed. A summary is `{"BLOCK": true}`.

use std::collections::{BTreeMap, HashSet};

use testselector_plugin_api::{Goals, Measure, export};

type Summary = BTreeMap<u32, bool>;

fn executed(summary: &Summary) -> impl Iterator<Item = u32> {
    summary
        .iter()
        .filter(|(_, ran)| **ran)
        .map(|(block, _)| *block)
}

fn evaluate(summaries: &[&Summary]) -> f64 {
    let blocks: HashSet<_> = summaries.iter().copied().flat_map(executed).collect();
    blocks.len() as f64
}

fn goals(summary: &Summary, goals: &mut Goals) {
    executed(summary).for_each(|block| goals.cover(block));
}

export!(
    "block",
    Measure::new("blocks executed", evaluate).with_goals(goals)
);
