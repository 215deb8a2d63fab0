//! Blocks that some test does without. A summary lists those that the test never enters.
//!
//! A large input does all that a small one does, so other measures pass the small one over. Yet
//! many bugs show only when something does not happen: no operator, no second item, no match.

use std::collections::HashSet;

use testselector_plugin_api::{Measure, export};

fn evaluate(skipped: &[&Vec<u32>]) -> f64 {
    HashSet::<&u32>::from_iter(skipped.iter().copied().flatten()).len() as f64
}

export!(
    "skips",
    Measure::new("blocks that some test never enters", evaluate)
        .with_goals(|skipped, goals| skipped.iter().for_each(|block| goals.cover(block)))
);
