//! Distinct (array, index) pairs. A summary is `{"main:a": {"read": [0], "write": [[0, 9]]}}`.

use std::collections::{BTreeMap, HashMap};

use testselector_plugin_api::{Goals, Indices, Measure, export};

type Summary = BTreeMap<String, BTreeMap<String, Indices>>;

fn touched<'a>(summaries: &[&'a Summary]) -> HashMap<&'a str, Indices> {
    let mut touched = HashMap::<_, Indices>::new();
    for (array, accesses) in summaries.iter().copied().flatten() {
        let all = touched.entry(array.as_str()).or_default();
        accesses
            .values()
            .for_each(|indices| all.union_with(indices));
    }
    touched
}

fn evaluate(summaries: &[&Summary]) -> f64 {
    touched(summaries).values().map(Indices::len).sum::<u64>() as f64
}

fn goals(summary: &Summary, goals: &mut Goals) {
    for (array, indices) in touched(&[summary]) {
        goals.cover_each(array, &indices);
    }
}

export!(
    "array",
    Measure::new("distinct (array, index) pairs", evaluate).with_goals(goals)
);
