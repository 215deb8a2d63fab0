//! Guards seen both true and false. A summary is `{"GUARD": [SEEN_FALSE, SEEN_TRUE]}`.

use std::collections::{BTreeMap, HashMap};

use testselector_plugin_api::{Goals, Measure, export};

type Summary = BTreeMap<u32, [bool; 2]>;

fn evaluate(summaries: &[&Summary]) -> f64 {
    let mut guards = HashMap::<u32, [bool; 2]>::new();
    for (guard, seen) in summaries.iter().copied().flatten() {
        let all = guards.entry(*guard).or_default();
        *all = [all[0] || seen[0], all[1] || seen[1]];
    }
    guards
        .values()
        .filter(|seen| **seen == [true, true])
        .count() as f64
}

fn goals(summary: &Summary, goals: &mut Goals) {
    for (guard, seen) in summary {
        for outcome in (0..2).filter(|&outcome| seen[outcome]) {
            goals.cover_part(guard, outcome, 2);
        }
    }
}

export!(
    "decision",
    Measure::new("guards seen both true and false", evaluate).with_goals(goals)
);
