//! Writing a suite's folder.

use std::path::{Path, PathBuf};

use super::{Comparison, Expectation, Grading, Selection};
use crate::build::Kit;
use crate::config::{Config, UserCommand};
use crate::folder::OutputFolder;

use crate::pool::Test;
use crate::run::{End, Limits};
use crate::summaries::PlainRuns;
use crate::{Error, Result};

const KIND: &str = "suite";
/// Folders whose name says nothing of the assignment.
const NAMELESS: [&str; 3] = ["src", "solution", "source"];

/// Fails early if the suite could not be written, or would replace its own inputs.
pub(super) fn check_folder(config: &Config) -> Result<()> {
    if let Ok(out) = config.out.canonicalize() {
        let mut inputs = config.solution.iter().chain([&config.tests]);
        if let Some(input) = inputs.find(|input| {
            input
                .canonicalize()
                .is_ok_and(|input| input.starts_with(&out))
        }) {
            let cause = format!(
                "the output folder {} holds {}",
                config.out.display(),
                input.display()
            );
            return Err(Error::usage(cause, "choose another folder with --out"));
        }
    }
    OutputFolder::check(&config.out, KIND)
}

pub(super) fn grading(
    config: &Config,
    kit: &Kit,
    tests: &[&Test],
    plain: &PlainRuns,
) -> Result<Grading> {
    let outcomes = plain.run(tests)?;
    let slowest = outcomes
        .iter()
        .map(|outcome| outcome.seconds)
        .fold(0.0, f64::max);
    let largest = outcomes
        .iter()
        .map(|outcome| outcome.memory)
        .max()
        .unwrap_or(0);
    let limits = Limits::for_submission(config, slowest, largest);
    let expectations = tests.iter().zip(&outcomes).map(|(test, outcome)| {
        let exit_status = if let End::Exited(status) = outcome.end {
            status
        } else {
            0
        };
        (
            test.name.clone(),
            Expectation {
                exit_status,
                time: outcome.seconds,
            },
        )
    });
    let mut folders = kit.root.iter().rev().map(|name| name.to_string_lossy());
    let rules = &config.comparison;
    Ok(Grading {
        title: folders
            .find(|name| !NAMELESS.contains(&name.as_ref()))
            .unwrap_or_default()
            .into_owned(),
        sources: kit
            .sources
            .iter()
            .map(|source| source.to_string_lossy().into_owned())
            .collect(),
        cflags: kit.cflags.0.clone(),
        time_limit: limits.cpu.as_secs_f64(),
        memory_limit: limits.memory,
        output_limit: limits.output,
        comparison: Comparison {
            ignore_whitespace: rules.ignore_whitespace,
            float_tolerance: rules.float_tolerance,
            checker: rules
                .checker
                .as_ref()
                .map(|command| checker_words(command).map(|(word, _)| word).collect()),
            exit_status: rules.exit_status,
        },
        expectations: expectations.collect(),
    })
}

/// The checker's words as the suite has them, each with the file that it names. An interpreter
/// that is named by its absolute path stays where it is.
fn checker_words(command: &UserCommand) -> impl Iterator<Item = (String, Option<PathBuf>)> {
    command.words.iter().map(|word| {
        let file = command.folder.join(word);
        let is_installed = ["/usr", "/bin"]
            .iter()
            .any(|folder| Path::new(word).starts_with(folder));
        match file.file_name().filter(|_| file.is_file() && !is_installed) {
            Some(name) => (name.to_string_lossy().into_owned(), Some(file.clone())),
            None => (word.clone(), None),
        }
    })
}

pub(super) fn folder(
    config: &Config,
    kit: &Kit,
    tests: &[&Test],
    plain: &PlainRuns,
    selection: &Selection,
    page: &str,
) -> Result<()> {
    let folder = OutputFolder::begin(&config.out, KIND)?;
    for test in tests {
        let name = |extension| format!("tests/{}.{extension}", test.name);
        if Test::read(test.name.clone(), test.input.clone(), test.args.clone())?.digest
            != test.digest
        {
            return Err(Error::failed(
                format!("{} changed during the run", test.input.display()),
                "run `select` again",
            ));
        }
        folder.copy(&name("in"), &test.input)?;
        folder.write(&name("out"), &plain.output(test)?)?;
        let args = config.tests.join(format!("{}.args", test.name));
        if args.exists() {
            folder.copy(&name("args"), &args)?;
        }
    }
    for file in kit.sources.iter().chain(&kit.others) {
        folder.copy(
            &format!("solution/{}", file.display()),
            &kit.root.join(file),
        )?;
    }
    for (name, file) in config.comparison.checker.iter().flat_map(checker_words) {
        file.map_or(Ok(()), |file| {
            folder.copy(&format!("checker/{name}"), &file)
        })?;
    }
    folder.write_json("selection.json", selection)?;
    folder.write("report.html", page.as_bytes())?;
    folder.commit()
}
