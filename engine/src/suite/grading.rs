//! The terms on which a suite judges a submission.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// How submissions are built, limited and judged.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Grading {
    /// The assignment's name: that of the folder with the solution.
    pub title: String,
    /// The solution's `.c` files, relative to the suite's `solution` folder.
    pub sources: Vec<String>,
    /// The compiler, if the instructor chose one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cc: Option<String>,
    /// Compiler flags, given after the sources. `-I` folders are relative to `solution`.
    pub cflags: Vec<String>,
    /// CPU seconds for one test.
    pub time_limit: f64,
    /// Bytes of resident memory.
    pub memory_limit: u64,
    /// Bytes of standard output.
    pub output_limit: u64,
    pub comparison: Comparison,
    /// What the canonical solution did on each test, by name.
    pub expectations: BTreeMap<String, Expectation>,
}

/// The canonical solution's run of one test, besides its output.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Expectation {
    pub exit_status: i32,
    /// CPU seconds.
    pub time: f64,
}

/// When an output counts as the expected one. The default is byte for byte.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Comparison {
    /// Compare the words between runs of ASCII whitespace.
    pub ignore_whitespace: bool,
    /// Words that are both numbers may differ by this much, absolutely or relative to the
    /// expected one. Implies `ignore_whitespace`.
    pub float_tolerance: Option<f64>,
    /// The words of a command that judges in place of the above. It runs in the suite's `checker`
    /// folder with three more arguments (the input, expected and actual files), and exits with 0
    /// to accept and 1 to reject. A first word that ends in `.c` is compiled first.
    pub checker: Option<Vec<String>>,
    /// Also require the canonical solution's exit status.
    pub exit_status: bool,
}
