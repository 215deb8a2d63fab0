//! The instructor's wrong solutions failed. A summary names those that the test fails.

use std::collections::HashSet;

use testselector_plugin_api::{Measure, Source, export};

fn evaluate(summaries: &[&Vec<String>]) -> f64 {
    summaries
        .iter()
        .copied()
        .flatten()
        .collect::<HashSet<_>>()
        .len() as f64
}

export!(
    "known-bugs",
    Measure::new("wrong solutions failed, of those in `known_bugs`", evaluate)
        .with_goals(|failed, goals| failed.iter().for_each(|name| goals.cover(name)))
        .with_source(Source::KnownBugs)
);
