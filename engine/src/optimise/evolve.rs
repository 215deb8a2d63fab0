//! Local search: a few suites take short tabu walks side by side, and are shaken between walks.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::clock::until_cut;
use super::probe::Probe;
use super::problem::{Problem, Suite};
use super::rules::without;
use super::tabu::Tabu;
use super::walker::Walker;
use crate::Result;

/// How a walk picks its swaps. Each suite of the population keeps a guide of its own.
pub(super) trait Guide: Send + Sync {
    /// The size of the population. Fixed, so that the number of threads does not affect the result.
    const WALKS: usize;
    /// A walk ends after this many steps without improvement for each place in the suite.
    const STEPS_PER_PLACE: usize;
    /// Whether suites are crossed, and start afresh when they crowd each other. That finds the best
    /// of many peaks, but takes more steps than a black box can afford. Otherwise each suite gets a
    /// small kick, and may settle a little below the best.
    const CROSSES: bool;
    /// Multiplies the number of rounds that may fail.
    const PERSISTENCE: usize;

    fn new(tests: usize) -> Self;
    /// Prepares a walk, and gives the score of its first suite.
    fn begin(&mut self, walker: &mut Walker) -> Result<f64>;
    /// Takes a step, and gives the new score.
    fn step(&mut self, walker: &mut Walker) -> Result<f64>;
}

/// A walk also ends after visiting this many table entries without improvement.
const WORK: usize = 10_000_000;
/// Rounds that may fail in a row: at least, for each percent gained over greedy, and at most.
const PATIENCE: (f64, f64, f64) = (3.0, 12.0, 40.0);
/// A suite that differs from a better one in at most one place of this many starts afresh.
const CROWDING: usize = 6;
/// How far below the best a suite that is not crossed may settle, as a share of one place's score.
const LEEWAY: f64 = 0.15;
/// Of suites that are not crossed, all but the best start afresh once in this many rounds.
const RESTART: usize = 30;

/// How long to search.
#[derive(Clone, Copy)]
pub(super) enum Effort {
    OneRound,
    /// Until it stops improving. The further the greedy score has been left behind, the more rugged
    /// the problem, and the longer the search tries.
    Converge {
        greedy: f64,
    },
}

impl Effort {
    fn patience(self, best: f64) -> usize {
        let Self::Converge { greedy } = self else {
            return 0;
        };
        let percent = if best > greedy {
            100.0 * (best - greedy) / best.abs()
        } else {
            0.0
        };
        (PATIENCE.0 + PATIENCE.1 * percent).min(PATIENCE.2) as usize
    }
}

/// Improves `best` until it reaches `bound` or the effort is spent.
pub(super) fn improve(
    problem: &Problem,
    best: &mut Suite,
    bound: f64,
    effort: Effort,
    seed: u64,
) -> Result<()> {
    let search = Evolution { problem, bound };
    if problem.boxes.is_empty() {
        search.run::<Tabu>(best, effort, seed)
    } else {
        search.run::<Probe>(best, effort, seed)
    }
}

struct Evolution<'a> {
    problem: &'a Problem<'a>,
    bound: f64,
}

impl Evolution<'_> {
    fn run<G: Guide>(&self, best: &mut Suite, effort: Effort, seed: u64) -> Result<()> {
        let problem = self.problem;
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut suites = vec![best.clone(); G::WALKS];
        let mut guides: Vec<G> = suites
            .iter()
            .map(|_| G::new(problem.objective.tests()))
            .collect();
        // With depth a step touches every goal of a test, and the peaks differ less in height.
        let haste = if problem.model.has_depth() { 3 } else { 1 };
        let mut failures = 0;
        for round in 0.. {
            if problem.meets(self.bound, best.score)
                || (round > 0 && haste * failures >= G::PERSISTENCE * effort.patience(best.score))
            {
                break;
            }
            let plans: Vec<_> = (0..G::WALKS)
                .map(|index| self.plan::<G>(&suites, index, round, best.score, &mut rng))
                .collect();
            let walks = suites.par_iter_mut().zip(&mut guides).zip(plans);
            walks.try_for_each(|((suite, guide), plan)| {
                until_cut(&problem.clock, self.walk(suite, guide, plan)).map(drop)
            })?;
            failures += 1;
            for suite in &suites {
                if problem.keep_better(best, suite.clone()) {
                    failures = 0;
                }
            }
            problem.clock.check()?;
        }
        Ok(())
    }

    fn plan<G: Guide>(
        &self,
        suites: &[Suite],
        index: usize,
        round: usize,
        best: f64,
        rng: &mut ChaCha8Rng,
    ) -> Plan {
        let (rules, own) = (&self.problem.rules, &suites[index]);
        let mut ahead = suites
            .iter()
            .enumerate()
            .filter(|&(place, other)| (other.score, index) > (own.score, place));
        let afresh = if G::CROSSES {
            ahead.any(|(_, other)| {
                without(&own.tests, &other.tests).len() <= rules.places() / CROWDING
            })
        } else {
            round.is_multiple_of(RESTART) && ahead.next().is_some()
        };
        let (mate, to_match) = if afresh && round > 0 {
            let random = rules.candidates.sample(rng, 2 * rules.places());
            (random.copied().collect(), f64::NEG_INFINITY)
        } else if G::CROSSES {
            (
                suites[rng.random_range(0..suites.len())].tests.clone(),
                own.score,
            )
        } else {
            let leeway = LEEWAY * best.abs() / rules.size as f64;
            (Vec::new(), own.score.min(best - leeway))
        };
        // The very first walk climbs straight from the start.
        let mate = (round + index > 0).then_some(mate);
        Plan {
            mate,
            to_match,
            rng: ChaCha8Rng::from_rng(rng),
        }
    }

    /// Walks from `suite`, and replaces it by the best suite on the way if that is good enough.
    fn walk<G: Guide>(&self, suite: &mut Suite, guide: &mut G, plan: Plan) -> Result<()> {
        let problem = self.problem;
        problem.clock.check()?;
        let mut walker = Walker::new(problem, &suite.tests, plan.rng);
        if let Some(mate) = &plan.mate {
            walker.kick(mate, (suite.score - problem.model.constant).abs())?;
        }
        let mut score = guide.begin(&mut walker)?;
        let (mut highest, mut last_step, mut last_work) = (f64::NEG_INFINITY, 0, 0);
        loop {
            if problem.beats(score, highest) {
                highest = score;
                last_step = walker.steps + G::STEPS_PER_PLACE * problem.rules.places();
                last_work = walker.cover.tally.work + WORK;
                if !problem.beats(plan.to_match, score) {
                    *suite = Suite {
                        tests: walker.tests.clone(),
                        score,
                    };
                }
            }
            let spent = walker.steps >= last_step || walker.cover.tally.work >= last_work;
            if spent || !problem.beats(self.bound, highest) {
                return Ok(());
            }
            problem.clock.check()?;
            score = guide.step(&mut walker)?;
        }
    }
}

/// How one walk begins.
struct Plan {
    /// The tests to move towards first.
    mate: Option<Vec<u32>>,
    /// The least score with which the walk's result replaces the suite.
    to_match: f64,
    rng: ChaCha8Rng,
}
