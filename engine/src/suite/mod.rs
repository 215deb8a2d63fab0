//! Selecting a suite, and the folder in which it is stored: all that `grade` and `export` need.
//!
//! ```text
//! selection.json                  the result, and `grading`
//! report.html
//! tests/NAME.in, .out, .args      NAME may hold folders
//! solution/                       the canonical solution and its headers
//! checker/                        the instructor's checker, if there is one
//! ```

mod candidates;
mod fairness;
mod grading;
mod sanitizer;
mod select;
mod selection;
mod solve;
mod stored;
mod write;

pub(crate) use candidates::Candidates;
pub(crate) use fairness::Fairness;
pub use grading::{Comparison, Expectation, Grading};
pub use select::select;
pub use selection::{MeasureScore, Selection};
pub use solve::{solve_matrix, solve_summaries};
pub(crate) use stored::read_stored;
pub use stored::{FORMAT, Suite, SuiteTest};
