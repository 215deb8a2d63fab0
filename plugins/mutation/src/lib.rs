//! Mutants of the solution killed. A summary lists the numbers of those that the test kills.

use std::collections::HashSet;

use testselector_plugin_api::{Measure, Source, export};

fn evaluate(summaries: &[&Vec<u32>]) -> f64 {
    summaries
        .iter()
        .copied()
        .flatten()
        .collect::<HashSet<_>>()
        .len() as f64
}

export!(
    "mutation",
    Measure::new("mutants of the solution killed", evaluate)
        .with_goals(|killed, goals| killed.iter().for_each(|mutant| goals.cover(mutant)))
        .with_source(Source::Mutants)
);
