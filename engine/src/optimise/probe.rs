//! Picks swaps for black boxes, evaluating only those that look best.
//!
//! A swap is worth the entrant's gain, less the leaver's loss, plus their overlap: the part of the
//! loss that the entrant makes good. All three change slowly, so remembered ones choose which swaps
//! to evaluate. Goal-based terms are exact throughout, and cost no call.

use super::evolve::Guide;
use super::memory::Memory;
use super::walker::{Swap, Walker};
use crate::Result;

/// The losses, gains and swaps that are evaluated in one step, at most.
const LEAVERS: usize = 10;
const ENTRANTS: usize = 16;
const SWAPS: usize = 32;
/// Swaps are evaluated this many at a time.
const BATCH: usize = 8;
/// A walk begins by asking for the gains of the best tests, this many for each place,
const ELITE_PER_PLACE: usize = 5;
/// but one walk in this many asks for all.
const FULL_LOOK: usize = 3;
/// Such a walk also tries this many leavers against all tests.
const SURVEYED: usize = 8;

pub(super) struct Probe {
    memory: Memory,
    /// The black boxes' score of the walker's suite.
    box_score: f64,
    walks: usize,
}

/// The suite without one test, and what each entrant would make of it.
struct Vacancy {
    leaving: Option<u32>,
    /// By test: the goals' score less the charge for the budget. Minus infinity if barred.
    exact: Vec<f64>,
    /// By test: `exact` plus the expected change of the black boxes' score.
    expected: Vec<f64>,
}

impl Guide for Probe {
    const WALKS: usize = 2;
    const STEPS_PER_PLACE: usize = 1;
    const CROSSES: bool = false;
    const PERSISTENCE: usize = 2;

    fn new(tests: usize) -> Self {
        Self {
            memory: Memory::new(tests),
            box_score: 0.0,
            walks: 0,
        }
    }

    fn begin(&mut self, walker: &mut Walker) -> Result<f64> {
        self.box_score = walker.problem.box_score(&walker.tests)?;
        let mut entrants = walker.entrants();
        let full_look = self.walks.is_multiple_of(FULL_LOOK);
        if !full_look {
            let peaks = entrants.iter().map(|&test| (self.memory.peak(test), test));
            entrants = top(peaks, ELITE_PER_PLACE * walker.problem.rules.places());
        }
        self.walks += 1;
        self.ask_gains(walker, &entrants)?;
        self.ask_losses(walker, &walker.tests)?;
        if full_look && self.walks > 1 {
            self.survey(walker, &entrants)?;
        }
        Ok(walker.cover.tally.score + self.box_score)
    }

    /// Narrows down the leavers, then the entrants, then the swaps, and takes the best swap.
    fn step(&mut self, walker: &mut Walker) -> Result<f64> {
        self.memory.now += 1;
        let entrants = walker.entrants();
        let vacancies = walker.leavers().into_iter().map(|leaving| {
            let vacancy = self.vacancy(walker, leaving, &entrants);
            let best = vacancy
                .expected
                .iter()
                .copied()
                .fold(f64::NEG_INFINITY, f64::max);
            (
                best + leaving.map_or(0.0, |test| self.memory.leaver_doubt(test)),
                vacancy,
            )
        });
        let mut vacancies = top(vacancies, LEAVERS);
        let leavers: Vec<u32> = vacancies
            .iter()
            .filter_map(|vacancy| vacancy.leaving)
            .collect();
        self.ask_losses(walker, &leavers)?;
        vacancies
            .iter_mut()
            .for_each(|vacancy| self.expect(vacancy));

        let promise = |&test: &u32| {
            let values = vacancies
                .iter()
                .map(|vacancy| vacancy.expected[test as usize]);
            (
                values.fold(f64::NEG_INFINITY, f64::max) + self.memory.entrant_doubt(test),
                test,
            )
        };
        let entrants = top(entrants.iter().map(promise), ENTRANTS);
        self.ask_gains(walker, &entrants)?;
        vacancies
            .iter_mut()
            .for_each(|vacancy| self.expect(vacancy));

        let chosen = self.best_swap(walker, &vacancies, &entrants)?;
        walker.step(chosen.map(|(swap, _)| swap));
        if let Some((swap, score)) = chosen {
            self.memory.follow(swap);
            self.box_score = score;
        }
        Ok(walker.cover.tally.score + self.box_score)
    }
}

impl Probe {
    fn vacancy(&self, walker: &mut Walker, leaving: Option<u32>, entrants: &[u32]) -> Vacancy {
        let mut gains = Vec::new();
        let rest = walker.cover.preview(leaving, &mut gains) + walker.rent(leaving);
        let mut exact = vec![f64::NEG_INFINITY; gains.len()];
        for &entering in entrants {
            if let Some(charge) = walker.charge(Swap { leaving, entering }) {
                exact[entering as usize] = rest + gains[entering as usize] - charge;
            }
        }
        let mut vacancy = Vacancy {
            leaving,
            exact,
            expected: gains,
        };
        self.expect(&mut vacancy);
        vacancy
    }

    fn expect(&self, vacancy: &mut Vacancy) {
        self.memory.changes(vacancy.leaving, &mut vacancy.expected);
        for (change, exact) in vacancy.expected.iter_mut().zip(&vacancy.exact) {
            *change += exact;
        }
    }

    fn ask_losses(&mut self, walker: &Walker, tests: &[u32]) -> Result<()> {
        let rests = walker
            .problem
            .box_scores(tests, |&test| walker.changed(Some(test), None))?;
        for (&test, rest) in tests.iter().zip(rests) {
            self.memory.learn_margin(test, self.box_score - rest);
        }
        Ok(())
    }

    fn ask_gains(&mut self, walker: &Walker, tests: &[u32]) -> Result<()> {
        let gains = walker
            .problem
            .box_gains(&walker.tests, self.box_score, tests)?;
        for (&test, gain) in tests.iter().zip(gains) {
            self.memory.learn_margin(test, gain);
        }
        Ok(())
    }

    /// Tries the least known leavers against every entrant that they have not met. This finds the
    /// tests that are much like a leaver: their gains are too low to be tried otherwise.
    fn survey(&mut self, walker: &mut Walker, entrants: &[u32]) -> Result<()> {
        let rows = walker.leavers().into_iter().flatten().map(|test| {
            let strangers = self.memory.strangers(test, entrants);
            (strangers.len() as f64, (Some(test), strangers))
        });
        for (leaving, strangers) in top(rows, SURVEYED) {
            let scores = walker
                .problem
                .box_scores(&strangers, |&test| walker.changed(leaving, Some(test)))?;
            for (entering, score) in strangers.into_iter().zip(scores) {
                self.memory
                    .learn_swap(Swap { leaving, entering }, score - self.box_score);
            }
        }
        Ok(())
    }

    /// Evaluates swaps until none is expected to beat the best. Gives the black boxes' score too.
    fn best_swap(
        &mut self,
        walker: &Walker,
        vacancies: &[Vacancy],
        entrants: &[u32],
    ) -> Result<Option<(Swap, f64)>> {
        let pairs = vacancies.iter().flat_map(|vacancy| {
            entrants
                .iter()
                .map(move |&test| (vacancy.expected[test as usize], (vacancy, test)))
        });
        let (mut most, mut best) = (f64::NEG_INFINITY, None);
        for batch in top(pairs, SWAPS).chunks(BATCH) {
            let (vacancy, test) = batch[0];
            if vacancy.expected[test as usize] + self.box_score <= most {
                break;
            }
            let swapped =
                |&(vacancy, test): &(&Vacancy, u32)| walker.changed(vacancy.leaving, Some(test));
            let scores = walker.problem.box_scores(batch, swapped)?;
            for (&(vacancy, entering), score) in batch.iter().zip(scores) {
                let swap = Swap {
                    leaving: vacancy.leaving,
                    entering,
                };
                self.memory.learn_swap(swap, score - self.box_score);
                let value = vacancy.exact[entering as usize] + score;
                if value > most {
                    (most, best) = (value, Some((swap, score)));
                }
            }
        }
        Ok(best)
    }
}

/// Up to `count` items with the highest finite values, highest first. Of equals, the first win.
fn top<T>(items: impl Iterator<Item = (f64, T)>, count: usize) -> Vec<T> {
    let mut best: Vec<(f64, T)> = Vec::new();
    for item in items.filter(|(value, _)| value.is_finite()) {
        if best.len() < count || best.last().is_some_and(|(least, _)| item.0 > *least) {
            best.insert(best.partition_point(|(value, _)| *value >= item.0), item);
            best.truncate(count);
        }
    }
    best.into_iter().map(|(_, item)| item).collect()
}
