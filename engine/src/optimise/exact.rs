//! Exact methods for small problems: an integer program for goals, enumeration for black boxes.

use rayon::prelude::*;

use super::clock::Clock;
use super::cover::Tally;
use super::dual::Grain;
use super::ilp::{Answer, Program};
use super::problem::{Problem, Suite};
use crate::Result;

/// The profit of the heaviest goal. Solvers have absolute tolerances, so small ones would vanish.
const TOP_PROFIT: f64 = 1e4;
/// A solver does not tell scores apart that differ by this share. Where scores are whole steps and
/// a step is smaller than that, its word is no proof.
const SOLVER_PRECISION: f64 = 2e-9;
/// The most suites that are worth evaluating one by one.
const MOST_SUITES: usize = 20_000;

/// Solves the goals' integer program. Improves `best`, and says whether it is now proved optimal.
///
/// Each covering that a goal pays for is a variable, and their sum is at most the number of
/// selected tests in each part. Payments shrink, so the solver takes the coverings in order.
pub(super) fn solve(problem: &Problem, best: &mut Suite, clock: &Clock) -> Result<bool> {
    let Problem { model, rules, .. } = problem;
    let mut program = Program::new(rules, 0.0);
    let heaviest = model
        .goals
        .iter()
        .map(|goal| goal.weight)
        .fold(0.0, f64::max);
    let forced = Tally::new(model, &rules.forced);
    for goal in &model.goals {
        let settled = forced.times(goal);
        let levels = settled..model.levels(goal, settled + rules.places()).max(settled);
        if levels.is_empty() {
            continue;
        }
        let profit = |level| TOP_PROFIT * model.marginal(goal, level) / heaviest;
        let paid: Vec<_> = levels
            .map(|level| (program.add_variable(profit(level)), 1.0))
            .collect();
        for part in goal.parts.clone() {
            let mut row = program.row(&model.tests_of_part[part], -1.0);
            row.extend(&paid);
            program.at_most(row, (forced.count(part) - settled) as f64);
        }
    }
    let (tests, proved) = match program.solve(clock)? {
        Answer::Optimal(tests) => (tests, true),
        Answer::Feasible(tests) => (tests, false),
        Answer::Infeasible | Answer::Unknown => return Ok(false),
    };
    problem.keep_better(best, problem.suite(tests)?);
    let blur = SOLVER_PRECISION * (best.score - model.constant);
    let step = Grain::of(problem.objective).step();
    Ok(proved && step.is_none_or(|step| step > blur))
}

/// Evaluates every suite that has no room left, if they are few. Says whether it did.
pub(super) fn enumerate(problem: &Problem, best: &mut Suite) -> Result<bool> {
    let rules = &problem.rules;
    // Under a budget, a suite of any size may be one that has no room left.
    let least = if rules.budget.is_some() {
        0
    } else {
        rules.places()
    };
    let candidates = rules.candidates.len();
    let mut suites = Vec::new();
    let mut pending = vec![(rules.forced.clone(), 0)];
    let mut visits = 0;
    while let Some((tests, next)) = pending.pop() {
        let taken = tests.len() - rules.forced.len();
        let last = if taken < rules.places() {
            candidates - least.saturating_sub(taken + 1)
        } else {
            0
        };
        let longer = (next..last)
            .map(|index| ([&tests[..], &[rules.candidates[index]]].concat(), index + 1));
        let before = pending.len();
        pending.extend(longer.filter(|(tests, _)| rules.allows(tests)));
        visits += last.saturating_sub(next);
        if pending.len() == before {
            suites.push(tests);
        }
        if visits > MOST_SUITES {
            return Ok(false);
        }
    }
    for batch in suites.chunks(256) {
        let scored = batch.par_iter().map(|tests| problem.suite(tests.clone()));
        for suite in scored.collect::<Result<Vec<_>>>()? {
            problem.keep_better(best, suite);
        }
    }
    Ok(true)
}
