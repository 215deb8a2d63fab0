//! A measure for the routes assignment: the suite should span problems of every size.
//!
//! It gives only an evaluation function, so the search treats it as a black box.

use std::collections::HashSet;

use testselector_plugin_api::{Measure, export};

/// The largest allocation, and the deepest call.
type Summary = (u64, u64);

/// One point for each mix of size class and depth, and one for each doubling between the smallest
/// problem and the largest. The second part belongs to no single test.
fn evaluate(summaries: &[&Summary]) -> f64 {
    let class = |bytes: u64| bytes.max(1).ilog2();
    let shapes: HashSet<_> = summaries
        .iter()
        .map(|(bytes, depth)| (class(*bytes), depth))
        .collect();
    let classes = || shapes.iter().map(|(class, _)| *class);
    let span = classes().max().unwrap_or(0) - classes().min().unwrap_or(0);
    shapes.len() as f64 + f64::from(span)
}

export!(
    "custom",
    Measure::new("the spread of problem sizes", evaluate)
);
