//! Selects the tests that best exercise a C assignment's canonical solution.
//!
//! Data flows one way, through modules named after the stages:
//!
//! ```text
//! config -> pool -> instrument -> build -> run -> summaries -> optimise -> suite -> report | export | grade
//! ```
//!
//! Each command is one function on a [`Session`]. Nothing here prints.
//!
//! ```no_run
//! use testselector::{Config, Session};
//!
//! let mut config = Config::load("testselector.toml".as_ref())?;
//! config.n = 10;
//! let selection = testselector::suite::select(&Session::new(config)?)?;
//! println!("{:?} scores {}", selection.selected, selection.score);
//! # Ok::<(), testselector::Error>(())
//! ```

pub mod build;
pub mod config;
pub mod error;
pub mod export;
pub mod grade;
pub mod instrument;
pub mod optimise;
pub mod plugin;
pub mod pool;
pub mod report;
pub mod suite;
pub mod summaries;

mod cache;
mod digest;
mod folder;
mod run;
mod session;
mod text;

pub use config::Config;
pub use error::{Error, Result};
pub use session::{Progress, Session};
