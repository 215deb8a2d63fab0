//! From the best suite of a search to the suite that is handed over.

use std::cmp::Reverse;

use super::Objective;
use super::boxes::Boxes;
use super::clock::{Clock, until_cut};
use super::cover::Tally;
use super::fill::fill;
use super::greedy::Greedy;
use super::problem::Problem;
use super::rules::{Rules, without};
use crate::Result;

/// The longest suite whose black-box gains are all asked anew for each place in the order.
const EXACT_ORDER: usize = 100;

/// The last steps, which work on the suite alone and so are quick on any pool.
pub(super) struct Finisher<'a> {
    pub objective: &'a Objective,
    pub boxes: &'a Boxes<'a>,
    pub rules: &'a Rules<'a>,
    pub clock: Clock,
}

impl<'a> Finisher<'a> {
    /// Replaces the tests that the score does not need, and uses all places.
    pub fn use_all_places(&self, tests: Vec<u32>) -> Result<Vec<u32>> {
        let mut suite = tests.clone();
        until_cut(&self.clock, self.refill(&mut suite))?;
        // After a cut, the search's own choice is the best guess, and then the longest tests.
        self.rules.pad(&mut suite, &tests);
        self.rules.pad(&mut suite, &self.longest_first());
        Ok(suite)
    }

    fn refill(&self, tests: &mut Vec<u32>) -> Result<()> {
        // Without monotonicity, other tests in the same places could lower the score.
        if self.boxes.violation().is_none() {
            let problem = self.among(tests, self.rules.forced.clone())?;
            let mut suite = problem.suite(tests.clone())?;
            problem.prune(&mut suite)?;
            *tests = suite.tests;
        }
        fill(self.objective, self.rules, &self.clock, tests)
    }

    /// The candidates by the number of parts that they cover.
    pub fn longest_first(&self) -> Vec<u32> {
        let mut tests = self.rules.candidates.clone();
        tests.sort_by_cached_key(|&test| {
            let lengths = self
                .objective
                .goal_terms()
                .map(|(_, goals)| goals.parts_of(test).len());
            Reverse(lengths.sum::<usize>())
        });
        tests
    }

    /// Orders `tests` so that each adds the most to those before it, and gives those gains. Tests
    /// that add nothing keep their order.
    pub fn order(&self, tests: &[u32]) -> Result<(Vec<u32>, Vec<f64>)> {
        let mut problem = self.among(tests, Vec::new())?;
        if self.boxes.is_empty() {
            problem.clock = self.clock.with_grace();
        }
        let whole = Tally::new(&problem.model, tests).score
            + self.boxes.score(tests, &self.clock.unlimited())?;
        let mut greedy = Greedy::new(&problem, false)?;
        let mut scores = vec![greedy.score()];
        let mut rest = tests.to_vec();
        while greedy.tests.len() < tests.len() && problem.beats(whole, greedy.score()) {
            // Exact gains cost a call per pair of tests, which only a short suite can afford.
            let refreshed = if tests.len() <= EXACT_ORDER {
                greedy.refresh_all()
            } else {
                Ok(())
            };
            if until_cut(&self.clock, refreshed.and_then(|()| greedy.step()))? != Some(true) {
                rest = greedy.ranking();
                break;
            }
            scores.push(greedy.score());
        }
        let mut ordered = greedy.tests;
        let mut tally = Tally::new(&problem.model, &ordered);
        for test in without(&rest, &ordered) {
            ordered.push(test);
            tally.add(test);
            let last = scores[scores.len() - 1];
            let saturated = !problem.beats(whole, last) && self.boxes.violation().is_none();
            scores.push(if saturated {
                last
            } else {
                tally.score + self.boxes.score(&ordered, &self.clock.unlimited())?
            });
        }
        Ok((
            ordered,
            scores.windows(2).map(|pair| pair[1] - pair[0]).collect(),
        ))
    }

    /// The problem of choosing among `tests` alone.
    fn among(&self, tests: &[u32], forced: Vec<u32>) -> Result<Problem<'a>> {
        let rules = Rules {
            candidates: without(tests, &forced),
            forced,
            size: tests.len(),
            budget: None,
        };
        let mut problem = Problem::new(self.objective, self.boxes, rules, self.clock.unlimited())?;
        problem.clock = self.clock.clone();
        Ok(problem)
    }
}
