//! What a run is using now, from `/proc`.

use std::fs;
use std::path::Path;
use std::time::Duration;

use rustix::param::{clock_ticks_per_second, page_size};

#[derive(Default)]
pub(super) struct Usage {
    pub cpu: Duration,
    pub memory: u64,
    /// Processes and threads.
    pub tasks: u64,
}

impl Usage {
    /// The sum over all descendants of `server`, which adopts orphans and so misses none.
    pub fn below(server: u32) -> Self {
        let mut usage = Self::default();
        for process in descendants(server) {
            usage.add(process);
        }
        usage
    }

    /// Adds nothing for a process that has just gone.
    fn add(&mut self, process: u32) -> Option<()> {
        let fields = stat_fields(Path::new(&format!("/proc/{process}")))?;
        let fields: Vec<_> = fields.split_whitespace().collect();
        let field = |number: usize| fields.get(number - 3)?.parse::<u64>().ok();
        let ticks: u64 = (14..=17).filter_map(field).sum();
        self.cpu += Duration::from_millis(ticks * 1000 / clock_ticks_per_second());
        self.tasks += field(20)?.max(1);
        self.memory += resident_pages(process, field(24)?) * page_size() as u64;
        Some(())
    }
}

/// Whether any thread below `server` is running or wants to, as against waiting for something.
pub(super) fn is_busy(server: u32) -> bool {
    let mut states = descendants(server)
        .into_iter()
        .flat_map(threads)
        .filter_map(|thread| stat_fields(&thread.path()));
    states.any(|fields| fields.trim_start().starts_with(['R', 'D']))
}

/// The fields from number 3 on, as proc(5) counts. The name before them may hold anything.
fn stat_fields(task: &Path) -> Option<String> {
    let stat = fs::read(task.join("stat")).ok()?;
    String::from_utf8(stat.rsplit(|&byte| byte == b')').next()?.to_vec()).ok()
}

fn descendants(server: u32) -> Vec<u32> {
    let (mut found, mut visited) = (children(server), 0);
    while let Some(&process) = found.get(visited) {
        found.extend(children(process));
        visited += 1;
    }
    found
}

/// A process whose first thread has ended reports no memory, though its other threads do.
fn resident_pages(process: u32, reported: u64) -> u64 {
    let of_thread = |thread: fs::DirEntry| {
        fs::read_to_string(thread.path().join("statm"))
            .ok()?
            .split(' ')
            .nth(1)?
            .parse()
            .ok()
    };
    if reported > 0 {
        reported
    } else {
        threads(process).filter_map(of_thread).max().unwrap_or(0)
    }
}

fn threads(process: u32) -> impl Iterator<Item = fs::DirEntry> {
    fs::read_dir(format!("/proc/{process}/task"))
        .into_iter()
        .flatten()
        .flatten()
}

fn children(process: u32) -> Vec<u32> {
    let lists = threads(process)
        .filter_map(|thread| fs::read_to_string(thread.path().join("children")).ok());
    lists
        .collect::<String>()
        .split_whitespace()
        .filter_map(|pid| pid.parse().ok())
        .collect()
}
