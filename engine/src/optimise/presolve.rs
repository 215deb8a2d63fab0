//! Drops tests that others make needless.

use super::model::is_subset;
use super::problem::Problem;
use super::rules::without;
use crate::Result;

/// The same problem without the candidates whose parts another covers at no higher cost,
/// except for those `spared`.
///
/// This holds for plain goals only: with depth a second covering pays, and a black box is unknown.
pub(super) fn drop_dominated<'a>(problem: Problem<'a>, spared: &[u32]) -> Result<Problem<'a>> {
    let Problem { model, rules, .. } = &problem;
    if model.has_depth() || !problem.boxes.is_empty() {
        return Ok(problem);
    }
    let row = |test: u32| &model.parts_of_test[test as usize];
    let dominates = |strong: u32, weak: u32| {
        let (cost, weak_cost) = (rules.cost(strong), rules.cost(weak));
        // Of two equal tests, the first stays.
        let ahead = row(strong).len() > row(weak).len() || cost < weak_cost || strong < weak;
        ahead && cost <= weak_cost && is_subset(row(weak), row(strong))
    };
    let mut dominated = Vec::new();
    for test in without(&rules.candidates, spared) {
        problem.clock.check()?;
        let columns = row(test)
            .iter()
            .map(|&part| &model.tests_of_part[part as usize]);
        let rivals = columns.min_by_key(|tests| tests.len());
        if rivals.is_none_or(|rivals| rivals.iter().any(|&rival| dominates(rival, test))) {
            dominated.push(test);
        }
    }
    if dominated.is_empty() {
        return Ok(problem);
    }
    problem.under(rules.dropping(&dominated))
}
