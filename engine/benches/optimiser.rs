//! Measures the optimiser on coverage matrices and on a generated pool. See `docs/optimiser.md`.

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use clap::{Parser, ValueEnum};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use testselector::optimise::{
    Goals, Objective, Options, Oracle, Scorer, Selection, Strategy, Term, baseline, search,
};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The generated pool: its tests, its goals, and the goals that each test draws.
const LARGE: (usize, u32, usize) = (10_000, 1_000_000, 2_100);

#[derive(Parser)]
struct Arguments {
    /// A folder of matrices: `.txt` files with one line of goals per test
    matrices: Option<PathBuf>,
    /// The parts to run [default: all]
    #[arg(long, value_delimiter = ',')]
    parts: Vec<Part>,
    /// The search's seed
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Passed by `cargo bench`
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Part {
    Greedy,
    Auto,
    BlackBox,
    Depth,
    Seesaw,
    Ilp,
    Large,
}

impl Part {
    /// The time limit in seconds.
    fn limit(self) -> u64 {
        match self {
            Self::Auto => 2,
            Self::BlackBox => 4,
            Self::Greedy | Self::Large => 30,
            Self::Depth | Self::Seesaw | Self::Ilp => 10,
        }
    }
}

/// Hides a matrix's goals, and counts the calls.
struct Counted {
    goals: Arc<Goals>,
    calls: AtomicUsize,
}

impl Oracle for Counted {
    fn evaluate(&self, tests: &[u32]) -> testselector::Result<f64> {
        self.calls.fetch_add(1, Ordering::Relaxed);
        self.goals.evaluate(tests)
    }
}

fn main() -> Result<()> {
    let Arguments {
        matrices,
        mut parts,
        seed,
        ..
    } = Arguments::parse();
    if parts.is_empty() {
        parts = Part::value_variants().to_vec();
    }
    println!("{:<18}{:<11}{:>8}  result", "matrix", "method", "seconds");
    for path in matrices
        .as_deref()
        .map(matrix_files)
        .transpose()?
        .unwrap_or_default()
    {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let goals = Arc::new(Goals::from_matrix(&fs::read(&path)?));
        for &part in parts.iter().filter(|&&part| part != Part::Large) {
            report(&name, &goals, part, seed)?;
        }
    }
    if parts.contains(&Part::Large) {
        let goals = Arc::new(large_pool());
        report("generated", &goals, Part::Greedy, seed)?;
        report("generated", &goals, Part::Large, seed)?;
        let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
        if let Some(peak) = status.lines().find_map(|line| line.strip_prefix("VmHWM:")) {
            println!("peak memory: {}", peak.trim());
        }
    }
    Ok(())
}

fn matrix_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder).map_err(|error| format!("{}: {error}", folder.display()))?;
    let mut paths = Vec::new();
    for entry in entries {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.ends_with(".txt") && !name.starts_with("LICENSE") {
            paths.push(entry.path());
        }
    }
    paths.sort();
    Ok(paths)
}

fn report(name: &str, goals: &Arc<Goals>, part: Part, seed: u64) -> Result<()> {
    let counted = Arc::new(Counted {
        goals: Arc::clone(goals),
        calls: AtomicUsize::new(0),
    });
    let term = Term {
        name: name.into(),
        weight: 1.0,
        depth: if part == Part::Depth { 0.5 } else { 0.0 },
        scorer: match part {
            Part::BlackBox => Scorer::BlackBox(counted.clone()),
            _ => Scorer::Goals(Arc::clone(goals)),
        },
    };
    let objective = Objective::new(goals.tests(), vec![term]);
    let options = Options {
        n: 30,
        seed,
        strategy: if part == Part::Seesaw {
            Strategy::Seesaw
        } else {
            Strategy::Auto
        },
        time_limit: Duration::from_secs(part.limit()),
        ..Options::default()
    };
    let start = Instant::now();
    let mut result = match part {
        Part::Greedy => baseline::greedy(&objective, &options)?.to_string(),
        Part::Ilp => match baseline::direct_ilp(&objective, &options)? {
            Some((score, proved)) => {
                format!("{score}, {}", if proved { "Proved" } else { "not proved" })
            }
            None => "no suite".into(),
        },
        _ => describe(&search(&objective, &options)?),
    };
    let seconds = start.elapsed().as_secs_f64();
    if part == Part::BlackBox {
        result += &format!(", {} calls", counted.calls.load(Ordering::Relaxed));
    }
    let method = format!("{part:?}");
    println!("{name:<18}{method:<11}{seconds:>8.2}  {result}");
    Ok(())
}

fn describe(found: &Selection) -> String {
    let round = |score: f64| (score * 10.0).round() / 10.0;
    format!(
        "{}, bound {}, {:?}",
        round(found.score),
        round(found.upper_bound),
        found.stopped
    )
}

/// Low-numbered goals are common and high-numbered ones rare, as in real coverage.
fn large_pool() -> Goals {
    let (tests, goals, draws) = LARGE;
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let mut goal = || (rng.random::<f64>().powi(3) * f64::from(goals)) as u32;
    let rows = (0..tests).map(|_| (0..draws).map(|_| goal()).collect());
    Goals::new(
        vec![1.0; goals as usize],
        (0..goals).collect(),
        rows.collect(),
    )
}
