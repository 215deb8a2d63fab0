//! Picks the tests that maximise an objective. Knows nothing of C, files or plugins.

mod goals;
mod objective;
mod options;

pub use goals::Goals;
pub use objective::{Objective, Oracle, Scorer, Term};
pub use options::{Budget, CoreSearch, Options, Selection, Stop, Strategy, Violation};

use crate::{Error, Result};

/// Selects a suite greedily.
pub fn search(objective: &Objective, options: &Options) -> Result<Selection> {
    let mut rest: Vec<u32> = (0..objective.tests() as u32).collect();
    rest.retain(|test| !options.exclude.contains(test));
    let pool_score = objective.score(&rest)?;
    let n = if options.minimize {
        rest.len()
    } else {
        options.n
    };
    if n == 0 || n > rest.len() || n < options.include.len() {
        let cause = format!("cannot select {n} of {} usable tests", rest.len());
        return Err(Error::usage(cause, "choose another number of tests"));
    }
    let cost = |test: u32| {
        options
            .budget
            .as_ref()
            .map_or(0.0, |b| b.costs[test as usize])
    };
    let mut left = options.budget.as_ref().map_or(0.0, |budget| budget.total);
    let (mut tests, mut gains, mut score) = (Vec::new(), Vec::new(), objective.score(&[])?);
    while tests.len() < n {
        let forced = options.include.get(tests.len());
        if options.minimize && forced.is_none() && score >= pool_score {
            break;
        }
        let mut best: Option<(f64, u32)> = None;
        for &test in &rest {
            if forced.is_none_or(|&only| only == test) && cost(test) <= left {
                let value = objective.score(&[&tests[..], &[test]].concat())?;
                if best.is_none_or(|(most, _)| value > most) {
                    best = Some((value, test));
                }
            }
        }
        let Some((value, test)) = best else { break };
        rest.retain(|&other| other != test);
        left -= cost(test);
        tests.push(test);
        gains.push(value - score);
        score = value;
    }
    let optimal = score >= pool_score && !options.minimize;
    Ok(Selection {
        tests,
        gains,
        score,
        upper_bound: pool_score,
        optimal,
        pool_score,
        stopped: if optimal {
            Stop::Proved
        } else {
            Stop::Converged
        },
        violation: None,
    })
}
