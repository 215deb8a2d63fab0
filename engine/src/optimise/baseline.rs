//! The simple methods that the benchmark sets beside [`search`](super::search).

use super::boxes::Boxes;
use super::clock::{Clock, until_cut};
use super::problem::Problem;
use super::rules::Rules;
use super::{Objective, Options, exact};
use crate::Result;

/// The score of the greedy suite.
pub fn greedy(objective: &Objective, options: &Options) -> Result<f64> {
    prepared(objective, options, |problem| {
        Ok(super::greedy::start(problem)?.score)
    })
}

/// The score that the solver alone reaches on the goals' integer program, with identical goals
/// merged, and whether it proves that score. `None` if it finds no suite in time.
pub fn direct_ilp(objective: &Objective, options: &Options) -> Result<Option<(f64, bool)>> {
    prepared(objective, options, |problem| {
        let mut best = problem.suite(problem.rules.forced.clone())?;
        let nothing = best.score;
        let proved = until_cut(
            &problem.clock,
            exact::solve(problem, &mut best, &problem.clock),
        )? == Some(true);
        Ok((proved || best.score > nothing).then_some((best.score, proved)))
    })
}

fn prepared<T>(
    objective: &Objective,
    options: &Options,
    method: impl Fn(&Problem) -> Result<T>,
) -> Result<T> {
    let rules = Rules::new(objective, options)?;
    let boxes = Boxes::new(objective, rules.pool())?;
    method(&Problem::new(
        objective,
        &boxes,
        rules,
        Clock::start(options),
    )?)
}
