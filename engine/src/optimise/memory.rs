//! What earlier calls of the black boxes showed. It steers a walk, and is never taken for a score.

use rustc_hash::FxHashMap;

use super::walker::Swap;

/// The weight of the newest observation in a running mean.
const LEARNING_RATE: f64 = 0.01;

/// Within this many steps, a gain may have returned to its peak.
const REBOUND_STEPS: f64 = 30.0;
/// The share of an entrant's drop from its peak that an untried leaver is hoped to explain.
const BLAME: f64 = 0.3;

pub(super) struct Memory {
    /// The number of steps so far.
    pub now: usize,
    /// By test: its loss if it is in the suite, otherwise its gain.
    margins: Vec<f64>,
    /// By test: the step at which its margin was seen.
    seen: Vec<usize>,
    /// By test: its overlap with each test that it was tried against.
    overlaps: Vec<FxHashMap<u32, f64>>,
    /// How far a margin typically moves in one step.
    drift: f64,
    /// By test: its highest margin so far.
    peaks: Vec<f64>,
    /// The mean and the mean square of an overlap's share of the loss, at first sight.
    share: (f64, f64),
}

impl Memory {
    pub fn new(tests: usize) -> Self {
        Self {
            now: 0,
            margins: vec![0.0; tests],
            seen: vec![0; tests],
            overlaps: vec![FxHashMap::default(); tests],
            drift: 0.0,
            peaks: vec![0.0; tests],
            share: (0.5, 0.25),
        }
    }

    /// The expected change of score for each test that replaces `leaving`. An untried pair gets a
    /// hopeful overlap, so that it is tried.
    pub fn changes(&self, leaving: Option<u32>, changes: &mut [f64]) {
        changes.copy_from_slice(&self.margins);
        let Some(leaving) = leaving else { return };
        let (loss, (mean, square)) = (self.margins[leaving as usize], self.share);
        let hope = (mean + (square - mean * mean).max(0.0).sqrt()).min(1.0);
        for (change, peak) in changes.iter_mut().zip(&self.peaks) {
            *change += BLAME * (peak - *change) - loss * (1.0 - hope);
        }
        for (&test, overlap) in &self.overlaps[leaving as usize] {
            changes[test as usize] = self.margins[test as usize] - (loss - overlap).max(0.0);
        }
    }

    /// Those of `others` that `test` has not been tried against.
    pub fn strangers(&self, test: u32, others: &[u32]) -> Vec<u32> {
        let untried = |other: &u32| !self.overlaps[test as usize].contains_key(other);
        others.iter().copied().filter(untried).collect()
    }

    pub fn peak(&self, test: u32) -> f64 {
        self.peaks[test as usize]
    }

    /// How far the loss of `test` may have fallen since it was seen.
    pub fn leaver_doubt(&self, test: u32) -> f64 {
        2.0 * self.drift * self.age(test).sqrt()
    }

    /// How far the gain of `test` may have risen since it was seen. It leaps when a test much like
    /// it leaves the suite, which the typical drift does not show.
    pub fn entrant_doubt(&self, test: u32) -> f64 {
        let (age, drop) = (
            self.age(test),
            self.peak(test) - self.margins[test as usize],
        );
        self.drift * age.sqrt() + drop * (age / REBOUND_STEPS).min(1.0)
    }

    fn age(&self, test: u32) -> f64 {
        (self.now - self.seen[test as usize]) as f64
    }

    pub fn learn_margin(&mut self, test: u32, margin: f64) {
        let age = self.now - std::mem::replace(&mut self.seen[test as usize], self.now);
        let old = std::mem::replace(&mut self.margins[test as usize], margin);
        self.peaks[test as usize] = self.peaks[test as usize].max(margin);
        if age > 0 {
            blend(&mut self.drift, (margin - old).abs() / (age as f64).sqrt());
        }
    }

    /// Learns an overlap from the `change` of score that a swap brings. Both margins must be fresh.
    pub fn learn_swap(&mut self, Swap { leaving, entering }: Swap, change: f64) {
        let Some(leaving) = leaving else { return };
        let loss = self.margins[leaving as usize];
        let overlap = change + loss - self.margins[entering as usize];
        self.overlaps[entering as usize].insert(leaving, overlap);
        if self.overlaps[leaving as usize]
            .insert(entering, overlap)
            .is_none()
            && loss > 0.0
        {
            let share = (overlap / loss).clamp(0.0, 1.0);
            blend(&mut self.share.0, share);
            blend(&mut self.share.1, share * share);
        }
    }

    /// Turns the entrant's gain into its loss, and the leaver's loss into its gain. Tests that
    /// overlap the leaver more than the entrant now gain more.
    pub fn follow(&mut self, Swap { leaving, entering }: Swap) {
        let Some(leaving) = leaving else { return };
        let (left, entered) = (
            &self.overlaps[leaving as usize],
            &self.overlaps[entering as usize],
        );
        for (&test, freed) in left {
            self.margins[test as usize] += freed - entered.get(&test).unwrap_or(freed);
        }
        let overlap = left[&entering];
        self.margins[entering as usize] += overlap;
        self.margins[leaving as usize] -= overlap;
    }
}

fn blend(mean: &mut f64, observed: f64) {
    *mean += LEARNING_RATE * (observed - *mean);
}
