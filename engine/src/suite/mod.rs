//! A selected suite as it is stored: all that `grade` and `export` need.
//!
//! ```text
//! selection.json                  the result, and `grading`
//! tests/NAME.in, .out, .args      NAME may hold folders
//! solution/                       the canonical solution and its headers
//! checker/                        the instructor's checker, if there is one
//! ```

mod grading;

use std::fs;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::error::IoContext;
use crate::{Error, Result};
pub use grading::{Comparison, Expectation, Grading};

/// The version of `selection.json`, and of every JSON document that a command prints.
pub const FORMAT: u32 = 1;

/// A suite read from its folder.
#[derive(Debug)]
#[non_exhaustive]
pub struct Suite {
    pub dir: PathBuf,
    /// In order of marginal gain.
    pub tests: Vec<SuiteTest>,
    pub grading: Grading,
}

/// One test of a suite.
#[derive(Debug)]
#[non_exhaustive]
pub struct SuiteTest {
    pub name: String,
    /// The file to give on standard input.
    pub input: PathBuf,
    /// The file with the canonical solution's output.
    pub expected: PathBuf,
    pub args: Vec<String>,
    /// The canonical solution's exit status.
    pub exit_status: i32,
}

#[derive(Deserialize)]
struct Stored {
    selected: Vec<String>,
    grading: Grading,
}

impl Suite {
    /// Opens a folder that `select` wrote.
    pub fn open(dir: &Path) -> Result<Self> {
        let path = dir.join("selection.json");
        let bytes = fs::read(&path).at("read", &path)?;
        let stored: Stored = serde_json::from_slice(&bytes).map_err(|error| {
            Error::failed(
                format!("{}: {error}", path.display()),
                "run `testselector select` again",
            )
        })?;
        let tests = stored.selected.into_iter().map(|name| {
            let file = |extension: &str| dir.join("tests").join(format!("{name}.{extension}"));
            let args = fs::read_to_string(file("args"))
                .ok()
                .and_then(|text| shell_words::split(&text).ok());
            SuiteTest {
                input: file("in"),
                expected: file("out"),
                args: args.unwrap_or_default(),
                exit_status: stored
                    .grading
                    .expectations
                    .get(&name)
                    .map_or(0, |e| e.exit_status),
                name,
            }
        });
        Ok(Self {
            dir: dir.to_owned(),
            tests: tests.collect(),
            grading: stored.grading,
        })
    }

    /// The folder with the canonical solution's sources and headers.
    pub fn solution_dir(&self) -> PathBuf {
        self.dir.join("solution")
    }

    /// The folder with the files that the checker's command names.
    pub fn checker_dir(&self) -> PathBuf {
        self.dir.join("checker")
    }
}
