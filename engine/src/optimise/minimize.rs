//! The smallest suite with the pool's score.
//!
//! Such a suite hits every part of every goal, and every core of the black boxes. So a smallest
//! hitting set that has the pool's score is a smallest suite.

use super::clock::until_cut;
use super::cores::Extractor;
use super::evolve::{Effort, improve};
use super::ilp::{Answer, Program};
use super::presolve::drop_dominated;
use super::problem::{Problem, Suite};
use super::{Options, Strategy, greedy};
use crate::{Error, Result};

/// Shrinks `smallest`, which is `None` until a suite with the pool's score is known to fit the
/// budget. Says whether its size is proved.
pub(super) fn solve(
    problem: Problem,
    options: &Options,
    smallest: &mut Option<Vec<u32>>,
) -> Result<bool> {
    let mut problem = force_essentials(problem)?;
    if !problem.rules.allows(&problem.rules.forced) {
        return Err(over_budget());
    }
    let mut attempt = greedy::start(&problem)?;
    record(&problem, &mut attempt, smallest)?;
    let size = problem.rules.size;
    if options.strategy == Strategy::Auto {
        shrink(&mut problem, attempt, options.seed, smallest)?;
    }
    problem.rules.size = size;
    prove(&problem, options, smallest)
}

/// The error for a budget within which no suite with the pool's score was found.
pub(super) fn over_budget() -> Error {
    Error::usage(
        "found no suite within the budget that has the pool's score",
        "raise the budget, or ask for a number of tests instead of the smallest suite",
    )
}

/// Drops dominated tests and forces each that alone covers some part, while either helps.
fn force_essentials(mut problem: Problem) -> Result<Problem> {
    loop {
        problem = drop_dominated(problem, &[])?;
        let lone = problem
            .model
            .tests_of_part
            .iter()
            .filter(|tests| tests.len() == 1);
        let mut essential: Vec<u32> = lone.map(|tests| tests[0]).collect();
        if essential.is_empty() {
            return Ok(problem);
        }
        essential.sort_unstable();
        essential.dedup();
        problem = problem.under(problem.rules.forcing(&essential))?;
    }
}

/// If `suite` has the pool's score, prunes it and keeps it when it is the smallest so far.
fn record(problem: &Problem, suite: &mut Suite, smallest: &mut Option<Vec<u32>>) -> Result<()> {
    if !problem.beats(problem.ceiling, suite.score) {
        until_cut(&problem.clock, problem.prune(suite))?;
        let smaller = smallest
            .as_ref()
            .is_none_or(|tests| suite.tests.len() < tests.len());
        if smaller && problem.rules.allows(&suite.tests) {
            *smallest = Some(suite.tests.clone());
        }
    }
    Ok(())
}

/// Takes a test away and repairs the score by local search, for as long as that succeeds.
fn shrink(
    problem: &mut Problem,
    mut attempt: Suite,
    seed: u64,
    smallest: &mut Option<Vec<u32>>,
) -> Result<()> {
    loop {
        if !problem.beats(problem.ceiling, attempt.score) {
            let mut tests = attempt.tests;
            let Some(last) = tests
                .iter()
                .rposition(|test| !problem.rules.forced.contains(test))
            else {
                return Ok(());
            };
            tests.remove(last);
            problem.rules.size = tests.len();
            attempt = problem.suite(tests)?;
        }
        let effort = Effort::Converge {
            greedy: attempt.score,
        };
        improve(problem, &mut attempt, problem.ceiling, effort, seed)?;
        if problem.beats(problem.ceiling, attempt.score) {
            return Ok(());
        }
        record(problem, &mut attempt, smallest)?;
    }
}

/// Collects cores until a smallest hitting set is no smaller than `smallest`.
fn prove(problem: &Problem, options: &Options, smallest: &mut Option<Vec<u32>>) -> Result<bool> {
    let rules = &problem.rules;
    let has_size = |smallest: &Option<Vec<u32>>, size| {
        smallest.as_ref().is_some_and(|tests| tests.len() <= size)
    };
    if has_size(smallest, rules.forced.len()) {
        return Ok(true);
    }
    let mut extractor = Extractor::new(problem, options.core_search)?;
    let mut cores = problem.model.tests_of_part.clone();
    loop {
        let mut program = Program::new(rules, -1.0);
        cores.iter().for_each(|core| program.require(core, 1));
        let (tests, least) = match program.solve(&problem.clock)? {
            Answer::Optimal(tests) => (tests.clone(), tests.len()),
            Answer::Feasible(tests) => (tests, 0),
            Answer::Infeasible if smallest.is_none() => return Err(over_budget()),
            Answer::Infeasible | Answer::Unknown => return Ok(false),
        };
        // Disjoint cores, until the suite is complete, save calls of the solver.
        let mut suite = problem.suite(tests)?;
        while problem.beats(problem.ceiling, suite.score) && !has_size(smallest, least) {
            let core =
                extractor.core(&suite.tests, |score| !problem.beats(problem.ceiling, score))?;
            let Some(&strongest) = core.last() else {
                return Ok(false);
            };
            cores.push(core);
            suite = problem.suite([&suite.tests[..], &[strongest]].concat())?;
        }
        record(problem, &mut suite, smallest)?;
        if has_size(smallest, least) {
            return Ok(true);
        }
    }
}
