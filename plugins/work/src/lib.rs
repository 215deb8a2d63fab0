//! Total steps, a step being one entry into a block. A summary is the test's steps.

use testselector_plugin_api::{Measure, export};

fn evaluate(steps: &[&f64]) -> f64 {
    steps.iter().fold(0.0, |total, steps| total + **steps)
}

export!(
    "work",
    Measure::new("total steps executed", evaluate).with_goals(|steps, goals| goals.earn(*steps))
);
