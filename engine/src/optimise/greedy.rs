//! The greedy start.

use super::clock::until_cut;
use super::cover::{Cover, Tally};
use super::problem::{Problem, Suite};
use crate::Result;

/// Black-box gains that are refreshed together. Fixed, so that the number of threads is moot.
const BATCH: usize = 8;

/// The better of the greedy suites by gain and, under a budget, by gain for cost.
pub(super) fn start(problem: &Problem) -> Result<Suite> {
    let mut best = Greedy::new(problem, false)?.complete()?;
    if problem.rules.budget.is_some() {
        let thrifty = Greedy::new(problem, true).and_then(Greedy::complete);
        if let Some(thrifty) = until_cut(&problem.clock, thrifty)? {
            problem.keep_better(&mut best, thrifty);
        }
    }
    Ok(best)
}

/// A suite that grows by the test with the highest gain.
///
/// Goals give exact gains. To save calls, a black box's old gains decide which are asked anew. That
/// is exact only for submodular measures, so no bound or proof rests on it.
pub(super) struct Greedy<'a> {
    problem: &'a Problem<'a>,
    pub tests: Vec<u32>,
    pub box_score: f64,
    cover: Cover<'a>,
    open: Vec<Candidate>,
    /// Whether some gain was seen to grow, which makes old gains a poor guide.
    gains_grow: bool,
}

struct Candidate {
    test: u32,
    /// Divides the gain.
    expense: f64,
    box_gain: f64,
    fresh: bool,
}

impl<'a> Greedy<'a> {
    /// Starts from the forced tests. If `thrifty`, ranks tests by gain for the room that they take.
    pub fn new(problem: &'a Problem<'a>, thrifty: bool) -> Result<Self> {
        let rules = &problem.rules;
        let candidate = |&test: &u32| Candidate {
            test,
            expense: if thrifty {
                1.0 / rules.size as f64 + rules.share(test)
            } else {
                1.0
            },
            box_gain: 0.0,
            fresh: false,
        };
        Ok(Self {
            problem,
            tests: rules.forced.clone(),
            box_score: problem
                .boxes
                .score(&rules.forced, &problem.clock.unlimited())?,
            cover: Cover::new(&problem.model, &rules.forced),
            open: rules.candidates.iter().map(candidate).collect(),
            gains_grow: false,
        })
    }

    pub fn score(&self) -> f64 {
        self.cover.tally.score + self.box_score
    }

    /// Grows until the suite is full or has the pool's score.
    fn complete(mut self) -> Result<Suite> {
        let problem = self.problem;
        while !problem.is_full(self.score()) {
            match until_cut(&problem.clock, self.step())? {
                Some(true) => {}
                Some(false) => break,
                None => {
                    let ranking = self.ranking();
                    problem.rules.pad(&mut self.tests, &ranking);
                    self.cover.tally = Tally::new(&problem.model, &self.tests);
                    self.box_score = problem
                        .boxes
                        .score(&self.tests, &problem.clock.unlimited())?;
                    break;
                }
            }
        }
        Ok(Suite {
            score: self.score(),
            tests: self.tests,
        })
    }

    /// The tests not yet taken, best first by what is known without a further call.
    pub fn ranking(&mut self) -> Vec<u32> {
        self.sort();
        self.open.iter().map(|candidate| candidate.test).collect()
    }

    /// Adds the best test that fits, and says whether there was one.
    pub fn step(&mut self) -> Result<bool> {
        let Problem {
            rules,
            boxes,
            clock,
            ..
        } = self.problem;
        let spent = rules.spent(&self.tests);
        self.open
            .retain(|candidate| rules.affords(spent + rules.cost(candidate.test)));
        if self.tests.len() >= rules.size || self.open.is_empty() {
            return Ok(false);
        }
        clock.check()?;
        self.sort();
        if !boxes.is_empty() {
            self.refresh_leader()?;
        }
        let chosen = self.open.remove(0);
        self.tests.push(chosen.test);
        self.cover.add(chosen.test);
        self.box_score += chosen.box_gain;
        self.open
            .iter_mut()
            .for_each(|candidate| candidate.fresh = false);
        Ok(true)
    }

    /// Asks for the gain of each test that the last step left out of date.
    pub fn refresh_all(&mut self) -> Result<()> {
        self.refresh(usize::MAX)
    }

    fn refresh_leader(&mut self) -> Result<()> {
        let taken = self.tests.len() - self.problem.rules.forced.len();
        if taken <= 1 || (self.gains_grow && taken.is_power_of_two()) {
            self.refresh_all()?;
        }
        while !self.open[0].fresh {
            self.refresh(BATCH)?;
        }
        if self.gain(&self.open[0]) <= self.problem.tolerance {
            self.refresh_all()?;
        }
        Ok(())
    }

    /// Asks for the `count` most promising gains that are out of date.
    fn refresh(&mut self, count: usize) -> Result<()> {
        let problem = self.problem;
        let seen_before = self.tests.len() > problem.rules.forced.len();
        let mut stale: Vec<_> = self
            .open
            .iter_mut()
            .filter(|c| !c.fresh)
            .take(count)
            .collect();
        // In batches, so that a cut keeps what was learnt.
        for batch in stale.chunks_mut(BATCH * BATCH) {
            let tests: Vec<u32> = batch.iter().map(|candidate| candidate.test).collect();
            let gains = problem.box_gains(&self.tests, self.box_score, &tests)?;
            for (candidate, gain) in batch.iter_mut().zip(gains) {
                self.gains_grow |= seen_before && problem.beats(gain, candidate.box_gain);
                (candidate.box_gain, candidate.fresh) = (gain, true);
            }
        }
        self.sort();
        Ok(())
    }

    fn gain(&self, candidate: &Candidate) -> f64 {
        self.cover.gains[candidate.test as usize] + candidate.box_gain
    }

    fn sort(&mut self) {
        let mut open = std::mem::take(&mut self.open);
        let rank = |candidate: &Candidate| self.gain(candidate) / candidate.expense;
        open.sort_by(|a, b| {
            rank(b)
                .total_cmp(&rank(a))
                .then(b.fresh.cmp(&a.fresh))
                .then(a.test.cmp(&b.test))
        });
        self.open = open;
    }
}
