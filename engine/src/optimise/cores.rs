//! Cores: sets of tests of which every better suite holds at least one.

use super::CoreSearch;
use super::cover::Tally;
use super::greedy::Greedy;
use super::problem::Problem;
use super::rules::without;
use crate::Result;

/// Extracts cores, by Algorithm 2 of the TestSelector paper or its progression variant.
pub(super) struct Extractor<'a> {
    problem: &'a Problem<'a>,
    search: CoreSearch,
    /// The candidates, in increasing order of their own score.
    pub weakest_first: Vec<u32>,
    /// Sets scored so far.
    pub evaluations: usize,
}

impl<'a> Extractor<'a> {
    pub fn new(problem: &'a Problem<'a>, search: CoreSearch) -> Result<Self> {
        let mut singles = Greedy::new(problem, false)?;
        singles.refresh_all()?;
        let mut weakest_first = singles.ranking();
        weakest_first.reverse();
        Ok(Self {
            problem,
            search,
            weakest_first,
            evaluations: 0,
        })
    }

    /// Grows `suite` into a maximal set whose score is not `too_high`, and returns the tests left
    /// out, weakest first. By monotonicity a suite that avoids them all is not too high either.
    pub fn core(&mut self, suite: &[u32], too_high: impl Fn(f64) -> bool) -> Result<Vec<u32>> {
        let problem = self.problem;
        let mut grown = suite.to_vec();
        let mut tally = Tally::new(&problem.model, suite);
        let outside = without(&self.weakest_first, suite);
        let (mut rest, mut stride, mut core) = (&outside[..], 1, Vec::new());
        while !rest.is_empty() {
            problem.clock.check()?;
            let (batch, later) = rest.split_at(stride.min(rest.len()));
            grown.extend(batch);
            batch.iter().for_each(|&test| tally.add(test));
            self.evaluations += 1;
            if too_high(tally.score + problem.box_score(&grown)?) {
                grown.truncate(grown.len() - batch.len());
                batch.iter().for_each(|&test| tally.remove(test));
                if let [culprit] = batch {
                    core.push(*culprit);
                    rest = later;
                }
                stride = 1;
            } else {
                rest = later;
                if self.search == CoreSearch::Progression {
                    stride *= 2;
                }
            }
        }
        Ok(core)
    }
}
