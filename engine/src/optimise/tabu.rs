//! Picks swaps by exact incremental scores, when all terms describe their goals.

use super::evolve::Guide;
use super::walker::{Swap, Walker};
use crate::Result;

/// Leavers that are weighed in one step. So many of them are random, and the rest promising.
const LEAVERS: usize = 12;
const RANDOM_LEAVERS: usize = 4;

pub(super) struct Tabu {
    /// By test: the value of its best swap when its removal was last weighed.
    promise: Vec<f64>,
    /// Room for the gains of a preview.
    gains: Vec<f64>,
}

impl Guide for Tabu {
    const WALKS: usize = 8;
    const STEPS_PER_PLACE: usize = 4;
    const CROSSES: bool = true;
    const PERSISTENCE: usize = 1;

    fn new(tests: usize) -> Self {
        Self {
            promise: vec![0.0; tests],
            gains: Vec::new(),
        }
    }

    fn begin(&mut self, walker: &mut Walker) -> Result<f64> {
        self.promise.fill(f64::INFINITY);
        Ok(walker.cover.tally.score)
    }

    /// Takes the best swap that is not tabu, even if it loses score.
    fn step(&mut self, walker: &mut Walker) -> Result<f64> {
        let (entrants, mut leavers) = (walker.entrants(), walker.leavers());
        let rank = |leaving: &Option<u32>| {
            leaving.map_or(f64::INFINITY, |test| self.promise[test as usize])
        };
        let random = leavers.len().min(RANDOM_LEAVERS);
        leavers[random..].sort_by(|a, b| rank(b).total_cmp(&rank(a)));
        let (mut most, mut best) = (f64::NEG_INFINITY, None);
        for leaving in leavers.into_iter().take(LEAVERS) {
            let (value, swap) = self.best_swap(walker, leaving, &entrants);
            if let Some(test) = leaving {
                self.promise[test as usize] = value;
            }
            if value > most {
                (most, best) = (value, swap);
            }
        }
        walker.step(best);
        Ok(walker.cover.tally.score)
    }
}

impl Tabu {
    fn best_swap(
        &mut self,
        walker: &mut Walker,
        leaving: Option<u32>,
        entrants: &[u32],
    ) -> (f64, Option<Swap>) {
        let rest = walker.cover.preview(leaving, &mut self.gains);
        walker.cover.tally.work += entrants.len();
        let (mut most, mut best) = (f64::NEG_INFINITY, None);
        for &entering in entrants {
            let (gain, swap) = (self.gains[entering as usize], Swap { leaving, entering });
            if gain > most
                && let Some(charge) = walker.charge(swap)
                && gain - charge > most
            {
                (most, best) = (gain - charge, Some(swap));
            }
        }
        (
            most + rest - walker.cover.tally.score + walker.rent(leaving),
            best,
        )
    }
}
