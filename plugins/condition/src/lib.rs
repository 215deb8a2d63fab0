//! Guards whose every condition was seen both ways. A summary is
//! `{"GUARD": [[SEEN_FALSE, SEEN_TRUE], ...]}`, with a pair for each of the guard's conditions.

use std::collections::{BTreeMap, HashMap};

use testselector_plugin_api::{Goals, Measure, export};

type Summary = BTreeMap<u32, Vec<[bool; 2]>>;

fn evaluate(summaries: &[&Summary]) -> f64 {
    let mut guards = HashMap::<u32, Vec<bool>>::new();
    for (guard, conditions) in summaries.iter().copied().flatten() {
        let seen = conditions.as_flattened();
        let all = guards.entry(*guard).or_insert_with(|| seen.to_vec());
        all.iter_mut()
            .zip(seen)
            .for_each(|(all, seen)| *all |= seen);
    }
    guards
        .values()
        .filter(|seen| !seen.is_empty() && !seen.contains(&false))
        .count() as f64
}

fn goals(summary: &Summary, goals: &mut Goals) {
    for (guard, conditions) in summary {
        let seen = conditions.as_flattened();
        for part in (0..seen.len()).filter(|&part| seen[part]) {
            goals.cover_part(guard, part, seen.len());
        }
    }
}

export!(
    "condition",
    Measure::new("guards whose every condition was seen both ways", evaluate).with_goals(goals)
);
