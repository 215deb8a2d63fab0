//! Total input bytes. A summary is the test's size.

use testselector_plugin_api::{Measure, export};

fn evaluate(sizes: &[&u64]) -> f64 {
    sizes.iter().copied().sum::<u64>() as f64
}

export!(
    "size",
    Measure::new("total input bytes", evaluate).with_goals(|size, goals| goals.earn(*size as f64))
);
