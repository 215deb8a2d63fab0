//! Picks the tests that maximise an objective. Knows nothing of C, files or plugins.
//!
//! `docs/optimiser.md` describes the method. [`search`] is the entry point.

// What callers describe.
mod goals;
mod objective;
mod options;

// A request, prepared for search.
mod boxes;
mod clock;
mod cover;
mod model;
mod presolve;
mod problem;
mod rules;

// Finding good suites.
mod evolve;
mod greedy;
mod memory;
mod probe;
mod tabu;
mod walker;

// Bounds and proofs.
mod cores;
mod dual;
mod exact;
mod ilp;
mod relax;
mod seesaw;

// The strategies, and what follows them.
mod auto;
pub mod baseline;
mod fill;
mod finish;
mod minimize;
mod search;

pub use goals::Goals;
pub use objective::{Objective, Oracle, Scorer, Term};
pub use options::{Budget, CoreSearch, Options, Selection, Stop, Strategy, Violation};
pub use search::search;

#[cfg(test)]
mod tests;
