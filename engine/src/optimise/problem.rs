//! An objective under rules, prepared for search.

use rayon::prelude::*;

use super::Objective;
use super::boxes::Boxes;
use super::clock::Clock;
use super::cover::Tally;
use super::model::Model;
use super::rules::Rules;
use crate::Result;

/// Scores closer than this share of the pool's score are equal. It is far above the rounding of
/// a sum, and far below one unit in a total of billions.
const TOLERANCE: f64 = 1e-11;

/// How far apart two scores may be and still be equal, when the pool scores `pool_score`.
pub(super) fn tolerance(pool_score: f64) -> f64 {
    TOLERANCE * pool_score.abs()
}

/// An allowed suite and its score.
#[derive(Clone, Debug)]
pub(super) struct Suite {
    pub tests: Vec<u32>,
    pub score: f64,
}

/// What every step of the search works on.
pub(super) struct Problem<'a> {
    pub objective: &'a Objective,
    pub boxes: &'a Boxes<'a>,
    pub model: Model,
    pub rules: Rules<'a>,
    pub clock: Clock,
    /// The score of all tests that the rules mention.
    pub ceiling: f64,
    pub tolerance: f64,
}

impl<'a> Problem<'a> {
    pub fn new(
        objective: &'a Objective,
        boxes: &'a Boxes<'a>,
        rules: Rules<'a>,
        clock: Clock,
    ) -> Result<Self> {
        let model = Model::new(objective, &rules, &clock)?;
        let paid = model
            .goals
            .iter()
            .map(|goal| model.paid(goal, model.levels(goal, usize::MAX) as f64));
        let goals = model.constant + paid.sum::<f64>();
        Ok(Self {
            objective,
            boxes,
            model,
            rules,
            clock,
            ceiling: goals + boxes.pool_score(),
            tolerance: tolerance(goals) + tolerance(boxes.pool_score()),
        })
    }

    /// The same objective under tighter rules, which let more goals merge or go.
    pub fn under(&self, rules: Rules<'a>) -> Result<Self> {
        Self::new(self.objective, self.boxes, rules, self.clock.clone())
    }

    pub fn suite(&self, tests: Vec<u32>) -> Result<Suite> {
        let score = Tally::new(&self.model, &tests).score + self.box_score(&tests)?;
        Ok(Suite { tests, score })
    }

    pub fn box_score(&self, tests: &[u32]) -> Result<f64> {
        self.boxes.score(tests, &self.clock)
    }

    /// The black boxes' score of the set that each item stands for, on all threads.
    pub fn box_scores<T: Sync>(
        &self,
        items: &[T],
        set: impl Fn(&T) -> Vec<u32> + Sync,
    ) -> Result<Vec<f64>> {
        if self.boxes.is_empty() {
            return Ok(vec![0.0; items.len()]);
        }
        items
            .par_iter()
            .map(|item| self.box_score(&set(item)))
            .collect()
    }

    /// What each of `tests` would add to the black boxes' `score` of `suite`.
    pub fn box_gains(&self, suite: &[u32], score: f64, tests: &[u32]) -> Result<Vec<f64>> {
        let scores = self.box_scores(tests, |&test| [suite, &[test]].concat())?;
        for (&test, &after) in tests.iter().zip(&scores) {
            self.boxes
                .check_gain(suite, test, (score, after), &self.clock)?;
        }
        Ok(scores.iter().map(|after| after - score).collect())
    }

    pub fn beats(&self, score: f64, other: f64) -> bool {
        score > other + self.tolerance
    }

    /// Whether monotonicity says that nothing beats `score`.
    pub fn is_full(&self, score: f64) -> bool {
        self.meets(self.ceiling, score)
    }

    /// Whether `score` is as high as `bound`, which holds only while all terms seem monotone.
    pub fn meets(&self, bound: f64, score: f64) -> bool {
        !self.beats(bound, score) && self.boxes.violation().is_none()
    }

    /// Replaces `best` if `other` beats it, and says whether it did.
    pub fn keep_better(&self, best: &mut Suite, other: Suite) -> bool {
        let better = self.beats(other.score, best.score);
        if better {
            *best = other;
        }
        better
    }

    /// Removes, last first, each test that is not forced and that the score does not need.
    pub fn prune(&self, suite: &mut Suite) -> Result<()> {
        let mut tally = Tally::new(&self.model, &suite.tests);
        for index in (0..suite.tests.len()).rev() {
            let test = suite.tests[index];
            if self.rules.forced.contains(&test) {
                continue;
            }
            let mut rest = suite.tests.clone();
            rest.remove(index);
            tally.remove(test);
            if self.beats(suite.score, tally.score + self.box_score(&rest)?) {
                tally.add(test);
            } else {
                suite.tests = rest;
            }
        }
        Ok(())
    }
}
