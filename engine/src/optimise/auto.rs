//! The default strategy: local search finds the suite, and a bound or a proof vouches for it.

use std::time::Duration;

use super::dual::Grain;
use super::evolve::{Effort, improve};
use super::presolve::drop_dominated;
use super::problem::{Problem, Suite};
use super::relax::{Relaxation, relax};
use super::{Options, exact, seesaw};
use crate::Result;

/// The integer program is tried up to this many candidates and paid coverings. The sizes decide,
/// not a trial against the clock, so that every run takes the same path.
const ILP_CANDIDATES: usize = 150;
const ILP_COVERINGS: usize = 1_500;
/// It gets this share of the time limit, and at least this long.
const ILP_SHARE: u32 = 5;
const ILP_LEAST: Duration = Duration::from_secs(1);

/// Improves `best` and lowers `bound`, each of which is valid whenever the clock cuts in.
pub(super) fn solve(
    problem: Problem,
    options: &Options,
    best: &mut Suite,
    bound: &mut f64,
) -> Result<()> {
    if problem.is_full(best.score) {
        Ok(())
    } else if problem.boxes.is_empty() {
        solve_goals(problem, options, best, bound)
    } else {
        solve_boxes(&problem, options, best, bound)
    }
}

fn solve_goals(
    problem: Problem,
    options: &Options,
    best: &mut Suite,
    bound: &mut f64,
) -> Result<()> {
    let (grain, converge) = (
        Grain::of(problem.objective),
        Effort::Converge { greedy: best.score },
    );
    // The best suite stays allowed throughout, so that the walks can start from it.
    let problem = drop_dominated(problem, &best.tests)?;
    improve(&problem, best, *bound, Effort::OneRound, options.seed)?;
    if problem.meets(*bound, best.score) {
        return Ok(());
    }
    let Relaxation {
        certificate,
        favourites,
    } = relax(&problem, best, grain)?;
    *bound = bound.min(grain.floor(certificate.bound));
    let mut rounded = problem.rules.forced.clone();
    problem.rules.pad(&mut rounded, &favourites);
    problem.keep_better(best, problem.suite(rounded)?);
    if problem.meets(*bound, best.score) {
        return Ok(());
    }
    let narrow = |best: &Suite| {
        drop_dominated(
            problem.under(certificate.narrow(&problem, grain, best))?,
            &best.tests,
        )
    };
    improve(
        &narrow(best)?,
        best,
        *bound,
        converge,
        options.seed.wrapping_add(1),
    )?;
    if problem.meets(*bound, best.score) {
        return Ok(());
    }
    let rest = narrow(best)?;
    let clock = problem
        .clock
        .at_most((options.time_limit / ILP_SHARE).max(ILP_LEAST));
    if rest.rules.places() == 0 || (is_small(&rest) && exact::solve(&rest, best, &clock)?) {
        *bound = best.score;
    }
    Ok(())
}

fn is_small(problem: &Problem) -> bool {
    let Problem { model, rules, .. } = problem;
    let coverings = model
        .goals
        .iter()
        .map(|goal| model.levels(goal, rules.places()));
    rules.candidates.len() <= ILP_CANDIDATES && coverings.sum::<usize>() <= ILP_COVERINGS
}

fn solve_boxes(
    problem: &Problem,
    options: &Options,
    best: &mut Suite,
    bound: &mut f64,
) -> Result<()> {
    if exact::enumerate(problem, best)? {
        *bound = best.score;
        return Ok(());
    }
    if !problem.model.goals.is_empty() {
        let grain = Grain::of(problem.objective);
        let goals = grain.floor(relax(problem, best, grain)?.certificate.bound);
        *bound = bound.min(goals + problem.boxes.pool_score());
    }
    improve(
        problem,
        best,
        *bound,
        Effort::Converge { greedy: best.score },
        options.seed,
    )?;
    if problem.beats(*bound, best.score)
        && seesaw::strengthened(problem, best, options.core_search)?
    {
        *bound = best.score;
    }
    Ok(())
}
