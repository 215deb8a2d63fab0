//! Distinct (loop, iteration count) pairs. A summary is `{"LOOP": {"ITERATIONS": TIMES}}`.

use std::collections::{BTreeMap, HashSet};

use testselector_plugin_api::{Goals, Measure, export};

type Summary = BTreeMap<u32, BTreeMap<u64, u64>>;

fn executions(summary: &Summary) -> impl Iterator<Item = (u32, u64)> {
    summary
        .iter()
        .flat_map(|(id, counts)| counts.keys().map(|count| (*id, *count)))
}

fn evaluate(summaries: &[&Summary]) -> f64 {
    let pairs: HashSet<_> = summaries.iter().copied().flat_map(executions).collect();
    pairs.len() as f64
}

fn goals(summary: &Summary, goals: &mut Goals) {
    executions(summary).for_each(|pair| goals.cover(pair));
}

export!(
    "loop",
    Measure::new("distinct (loop, iteration count) pairs", evaluate).with_goals(goals)
);
