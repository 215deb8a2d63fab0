//! One search, from the request to the selection.

use std::borrow::Cow;
use std::time::Duration;

use super::boxes::Boxes;
use super::clock::{Clock, until_cut};
use super::finish::Finisher;
use super::problem::{Problem, tolerance};
use super::rules::Rules;
use super::{Objective, Options, Selection, Stop, Strategy, auto, greedy, minimize, seesaw};
use crate::{Error, Result};

/// Selects the suite that maximises `objective`, and says how close to optimal it is.
///
/// With [`Options::minimize`], depth is left out of all scores: every test that covers anything
/// adds to a score with depth, so the smallest suite would be the whole pool.
///
/// # Errors
/// If no suite can meet the request, or an [`Oracle`](super::Oracle) fails.
pub fn search(objective: &Objective, options: &Options) -> Result<Selection> {
    let clock = Clock::start(options);
    let rules = Rules::new(objective, options)?;
    let objective = if options.minimize {
        Cow::Owned(objective.without_depth())
    } else {
        Cow::Borrowed(objective)
    };
    let threads = rayon::ThreadPoolBuilder::new()
        .num_threads(options.jobs.max(1))
        .build();
    let threads = threads.map_err(|error| {
        Error::failed(
            format!("cannot start the search's threads: {error}"),
            "use fewer jobs",
        )
    })?;
    threads.install(|| {
        let boxes = Boxes::new(&objective, rules.pool())?;
        Search {
            objective: &objective,
            options,
            boxes: &boxes,
            rules: &rules,
            clock,
        }
        .run()
    })
}

struct Search<'a> {
    objective: &'a Objective,
    options: &'a Options,
    boxes: &'a Boxes<'a>,
    rules: &'a Rules<'a>,
    clock: Clock,
}

impl<'a> Search<'a> {
    fn run(&self) -> Result<Selection> {
        let pool = self.rules.pool();
        let goals = self
            .objective
            .goal_terms()
            .map(|(term, goals)| term.weight * goals.score(&pool, term.depth));
        let pool_score = goals.fold(0.0, |sum, score| sum + score) + self.boxes.pool_score();
        let mut bound = pool_score;
        let (tests, size_proved) = if self.options.minimize {
            self.smallest()?
        } else {
            (self.best(&mut bound)?, false)
        };
        let (tests, gains) = self.finisher().order(&tests)?;
        let score = self.objective.score(&tests)?;
        let violation = self.boxes.violation();
        // Sums in another order, and of merged goals, round differently.
        let meets_bound = bound - score <= 4.0 * tolerance(pool_score);
        let optimal = violation.is_none() && meets_bound && (size_proved || !self.options.minimize);
        let upper_bound = match &violation {
            Some(_) => pool_score.max(score),
            None if meets_bound => score,
            None => bound,
        };
        let finished = if optimal {
            Stop::Proved
        } else {
            Stop::Converged
        };
        let stopped = self.clock.cut().unwrap_or(finished);
        Ok(Selection {
            tests,
            gains,
            score,
            upper_bound,
            optimal,
            pool_score,
            stopped,
            violation,
        })
    }

    fn best(&self, bound: &mut f64) -> Result<Vec<u32>> {
        let mut tests = self.rules.forced.clone();
        let searched = self.prepare().and_then(|(mut problem, clock)| {
            let mut best = greedy::start(&problem)?;
            problem.clock = clock;
            let outcome = match self.options.strategy {
                Strategy::Auto => auto::solve(problem, self.options, &mut best, bound),
                Strategy::Seesaw => seesaw::paper(&problem, &mut best, self.options.core_search)
                    .map(|proved| {
                        *bound = if proved { best.score } else { *bound };
                    }),
            };
            tests = best.tests;
            outcome
        });
        until_cut(&self.clock, searched)?;
        self.finisher().use_all_places(tests)
    }

    fn smallest(&self) -> Result<(Vec<u32>, bool)> {
        let mut smallest = Some(self.rules.pool()).filter(|pool| self.rules.allows(pool));
        let searched = self
            .prepare()
            .and_then(|(problem, _)| minimize::solve(problem, self.options, &mut smallest));
        let proved = until_cut(&self.clock, searched)? == Some(true);
        let mut tests = smallest.ok_or_else(minimize::over_budget)?;
        // A suite without tests is of no use, even when no test scores.
        Rules {
            size: 1,
            ..self.rules.clone()
        }
        .pad(&mut tests, &self.rules.candidates);
        Ok((tests, proved))
    }

    /// The problem with a clock for its first steps, and the clock for the rest of the search.
    /// Both leave time for the calls that finishing takes.
    fn prepare(&self) -> Result<(Problem<'a>, Clock)> {
        let size = self.rules.size;
        let call = self.boxes.time_call(size, &self.clock.with_grace())?;
        let calls = 2 * size + size * size / (2 * self.options.jobs.max(1));
        let left = self.clock.remaining();
        let reserve = Duration::min(call.saturating_mul(calls as u32), left / 4);
        let clock = self.clock.at_most(left - reserve);
        let first = clock.with_grace();
        self.boxes.spot_check(size, self.options.seed, &first)?;
        Ok((
            Problem::new(self.objective, self.boxes, self.rules.clone(), first)?,
            clock,
        ))
    }

    fn finisher(&self) -> Finisher<'a> {
        Finisher {
            objective: self.objective,
            boxes: self.boxes,
            rules: self.rules,
            clock: self.clock.with_grace(),
        }
    }
}
