//! Seesaw (Janota et al., CP 2021), as Algorithm 1 of the TestSelector paper specialises it.
//!
//! Each candidate is a hitting set of the cores so far, and yields a core that it does not hit.
//! When no allowed hitting set is left, the best candidate is optimal.

use super::CoreSearch;
use super::cores::Extractor;
use super::ilp::{Answer, Program};
use super::problem::{Problem, Suite};
use crate::Result;

/// The strengthened search gives up after this many evaluations, or this many cores.
const MOST_EVALUATIONS: usize = 10_000;
const MOST_CORES: usize = 150;
/// A core with more tests than this, and more than half the pool, shows that no proof is near.
const LARGE_CORE: usize = 40;

/// Runs the paper's algorithm from `best`, and says whether `best` is proved optimal.
pub(super) fn paper(problem: &Problem, best: &mut Suite, search: CoreSearch) -> Result<bool> {
    if problem.is_full(best.score) {
        return Ok(true);
    }
    let mut extractor = Extractor::new(problem, search)?;
    let mut cores = Vec::new();
    loop {
        let candidate = match hitting_set(problem, &cores)? {
            Answer::Optimal(tests) | Answer::Feasible(tests) => problem.suite(tests)?,
            Answer::Infeasible => return Ok(true),
            Answer::Unknown => return Ok(false),
        };
        problem.keep_better(best, candidate.clone());
        if problem.is_full(best.score) {
            return Ok(true);
        }
        cores.push(extractor.core(&candidate.tests, |score| {
            problem.beats(score, candidate.score)
        })?);
    }
}

/// Tries to prove `best` optimal within a fixed effort, improving it on the way.
///
/// Unlike the paper's, these cores grow up to the best score rather than the candidate's, which
/// makes them smaller, and the solver is asked only when no hitting set is found greedily.
pub(super) fn strengthened(
    problem: &Problem,
    best: &mut Suite,
    search: CoreSearch,
) -> Result<bool> {
    let mut extractor = Extractor::new(problem, search)?;
    let mut cores = Vec::new();
    while extractor.evaluations < MOST_EVALUATIONS && cores.len() < MOST_CORES {
        let tests = match steered_hitting_set(problem, &cores, &extractor.weakest_first) {
            Some(tests) => tests,
            None => match hitting_set(problem, &cores)? {
                Answer::Optimal(tests) | Answer::Feasible(tests) => tests,
                Answer::Infeasible => return Ok(true),
                Answer::Unknown => break,
            },
        };
        problem.keep_better(best, problem.suite(tests.clone())?);
        let core = extractor.core(&tests, |score| problem.beats(score, best.score))?;
        if core.is_empty() {
            return Ok(true);
        }
        if core.len() > LARGE_CORE.max(problem.rules.candidates.len() / 2) {
            break;
        }
        cores.push(core);
    }
    Ok(false)
}

/// An allowed suite that hits every core. Without a budget it uses all places.
fn hitting_set(problem: &Problem, cores: &[Vec<u32>]) -> Result<Answer> {
    let rules = &problem.rules;
    if cores.iter().any(Vec::is_empty) {
        return Ok(Answer::Infeasible);
    }
    let mut program = Program::new(rules, 0.0);
    if rules.budget.is_none() {
        program.require(&rules.candidates, rules.places());
    }
    for core in cores {
        program.require(core, 1);
    }
    program.solve(&problem.clock)
}

/// Takes the test in the most cores that are still missed, the strongest of equals, and so on.
fn steered_hitting_set(
    problem: &Problem,
    cores: &[Vec<u32>],
    weakest_first: &[u32],
) -> Option<Vec<u32>> {
    let mut suite = problem.rules.forced.clone();
    let mut missed: Vec<&Vec<u32>> = cores.iter().collect();
    while !missed.is_empty() {
        let mut hits = vec![0_usize; problem.objective.tests()];
        for &test in missed.iter().copied().flatten() {
            hits[test as usize] += 1;
        }
        let test = *weakest_first
            .iter()
            .max_by_key(|&&test| hits[test as usize])?;
        missed.retain(|core| !core.contains(&test));
        suite.push(test);
        if !problem.rules.allows(&suite) {
            return None;
        }
    }
    Some(suite)
}
