//! A plugin with the fault that the variable FAULT names. Its summary is a number of calls.

use testselector_plugin_api::{Indices, Measure, export};

fn evaluate(summaries: &[&Indices]) -> f64 {
    let size = summaries.len() as f64;
    match std::env::var("FAULT").unwrap_or_default().as_str() {
        "panic" if size > 1.0 => panic!("on purpose"),
        "nan" if size > 1.0 => f64::NAN,
        "shrinking" if size > 1.0 => 1.0 / size,
        "order" => summaries
            .first()
            .and_then(|first| first.iter().next())
            .unwrap_or(0) as f64,
        _ => size,
    }
}

export!("block", {
    let measure = Measure::new("a stand-in for block", evaluate);
    match std::env::var("FAULT").as_deref() {
        Ok("goals") => measure.with_goals(|_, goals| goals.cover(())),
        _ => measure,
    }
});
