//! Spends the places that the score does not need on covering things again.

use std::sync::Arc;

use super::boxes::Boxes;
use super::clock::{Clock, until_cut};
use super::greedy::Greedy;
use super::problem::Problem;
use super::rules::{Rules, without};
use super::{Objective, Oracle, Scorer, Term};
use crate::Result;

/// The depth at which spare places are filled.
const DEPTH: f64 = 0.5;

/// Adds tests to `suite` until no more fit. Goals are covered again, rarest first. Black boxes
/// select anew among the remaining tests, layer by layer.
pub(super) fn fill(
    objective: &Objective,
    rules: &Rules,
    clock: &Clock,
    suite: &mut Vec<u32>,
) -> Result<()> {
    let has_room = |suite: &[u32]| {
        let mut longer = suite.to_vec();
        rules.pad(&mut longer, &rules.candidates);
        longer.len() > suite.len()
    };
    if !has_room(suite) {
        return Ok(());
    }
    clock.check()?;
    let pool = rules.pool();
    let again: Vec<Term> = objective
        .terms()
        .iter()
        .map(|term| cover_again(term, &pool))
        .collect();
    while has_room(suite) {
        let terms = again.iter().map(|term| hiding(term, suite)).collect();
        let layer = Objective::new(objective.tests(), terms);
        let boxes = Boxes::new(&layer, pool.clone())?;
        let problem = Problem::new(&layer, &boxes, rules.forcing(suite), clock.clone())?;
        let mut greedy = Greedy::new(&problem, rules.budget.is_some())?;
        let layer_can_grow = |score| problem.beats(boxes.pool_score(), score);
        let layered = layer_can_grow(greedy.box_score);
        while !layered || layer_can_grow(greedy.box_score) {
            match until_cut(clock, greedy.step())? {
                Some(true) => *suite = greedy.tests.clone(),
                Some(false) => return Ok(()),
                None => {
                    rules.pad(suite, &greedy.ranking());
                    return Ok(());
                }
            }
        }
    }
    Ok(())
}

fn cover_again(term: &Term, pool: &[u32]) -> Term {
    let mut term = term.clone();
    if let Scorer::Goals(goals) = &mut term.scorer {
        *goals = Arc::new(goals.by_rarity(pool));
        term.depth = DEPTH;
    }
    term
}

fn hiding(term: &Term, hidden: &[u32]) -> Term {
    let mut term = term.clone();
    if let Scorer::BlackBox(oracle) = &mut term.scorer {
        *oracle = Arc::new(Hiding {
            oracle: Arc::clone(oracle),
            hidden: hidden.to_vec(),
        });
    }
    term
}

/// A black box that does not see the tests of earlier layers.
struct Hiding {
    oracle: Arc<dyn Oracle>,
    hidden: Vec<u32>,
}

impl Oracle for Hiding {
    fn evaluate(&self, tests: &[u32]) -> Result<f64> {
        self.oracle.evaluate(&without(tests, &self.hidden))
    }
}
