//! Confining untrusted programs, with Landlock for files and seccomp for all else.
//!
//! The rules are made here; `runtime/launcher.c` enters them between fork and exec.

mod files;
mod gate;
mod syscalls;

use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{End, Job, Limits, Runner, Setup};
use crate::{Error, Result, Session};
pub(super) use gate::answer;

/// The rules that all confined runs share.
pub(crate) struct Sandbox {
    /// Folders of the system and the compiler.
    readable: Vec<PathBuf>,
    filters: [Vec<u8>; 2],
}

/// The rules for one program in one scratch folder.
pub(crate) struct Confinement<'a> {
    sandbox: &'a Sandbox,
    ruleset: OwnedFd,
}

impl Sandbox {
    /// The sandbox, unless the user has turned it off. `secrets` are paths that must stay unreadable.
    pub fn new(session: &Session, compiler: &Path, secrets: &[&Path]) -> Result<Option<Self>> {
        if !session.config.sandbox {
            return Ok(None);
        }
        let filters = syscalls::filters(files::scopes_signals()).map_err(unavailable)?;
        let sandbox = Self {
            readable: files::system_paths(compiler),
            filters,
        };
        let cache = session.config.cache_folder();
        for secret in secrets
            .iter()
            .copied()
            .chain([session.workspace()])
            .chain(cache.as_deref())
        {
            let Ok(real) = secret.canonicalize() else {
                continue;
            };
            if let Some(open) = sandbox.readable.iter().find(|open| real.starts_with(open)) {
                let cause = format!(
                    "{} is inside {}, which submissions may read",
                    secret.display(),
                    open.display()
                );
                return Err(Error::usage(cause, "move it out of the system's folders"));
            }
        }
        sandbox.probe(session)?;
        Ok(Some(sandbox))
    }

    /// Rules under which a run may write only in `scratch`, and also read and execute `program`.
    pub fn confine(&self, scratch: &Path, program: Option<&Path>) -> Result<Confinement<'_>> {
        let readable = self.readable.iter().map(PathBuf::as_path).chain(program);
        let ruleset = files::ruleset(readable, scratch).map_err(unavailable)?;
        Ok(Confinement {
            sandbox: self,
            ruleset,
        })
    }

    /// Finds out now, and not at the first submission, whether this system can enter the rules.
    fn probe(&self, session: &Session) -> Result<()> {
        let mut runner = Runner::start(
            session,
            Setup {
                untrusted: true,
                ..Setup::default()
            },
        )?;
        let confinement = self.confine(runner.scratch(), None)?;
        let limits = Limits::for_tool(Duration::from_secs(30));
        let job = Job::new(
            Some(Path::new("/bin/true")),
            &[],
            Path::new("/dev/null"),
            &limits,
        );
        match runner.run(Job {
            name: "true",
            confinement: Some(&confinement),
            ..job
        }) {
            Ok(run) if run.end == End::Exited(0) => Ok(()),
            Ok(run) => Err(unavailable(format!(
                "a trial program {}",
                run.end.describe(&limits)
            ))),
            Err(Error::Io { source, .. }) => Err(unavailable(source)),
            Err(other) => Err(other),
        }
    }
}

impl Confinement<'_> {
    pub(super) fn ruleset(&self) -> BorrowedFd<'_> {
        self.ruleset.as_fd()
    }

    pub(super) fn filters(&self) -> [&[u8]; 2] {
        self.sandbox.filters.each_ref().map(Vec::as_slice)
    }
}

fn unavailable(why: impl std::fmt::Display) -> Error {
    Error::failed(
        format!("this system cannot sandbox submissions: {why}"),
        "use Linux 5.13 or later with Landlock and seccomp enabled, or give --no-sandbox to run them with all your rights",
    )
}
