//! Which files a confined program may use.

use std::error::Error;
use std::os::fd::OwnedFd;
use std::path::{Path, PathBuf};

use landlock::{
    ABI, Access, AccessFs, AccessNet, CompatLevel, Compatible, Ruleset, RulesetAttr,
    RulesetCreatedAttr, Scope, path_beneath_rules,
};

/// Newer rights are used where the kernel has them; the system-call filter stands in elsewhere.
const NEWEST: ABI = ABI::V6;
/// What a compiler and its programs need below an installation prefix.
const TOOLCHAIN: [&str; 6] = ["bin", "include", "lib", "lib32", "lib64", "libexec"];
const OTHERS: [&str; 4] = [
    "/etc/ld.so.cache",
    "/dev/zero",
    "/dev/random",
    "/dev/urandom",
];

/// The toolchain's part of the system, and of the compiler's own prefix.
pub(super) fn system_paths(compiler: &Path) -> Vec<PathBuf> {
    let compiler = compiler
        .canonicalize()
        .unwrap_or_else(|_| compiler.to_owned());
    // A home folder's `bin`, `lib` and `include` are the instructor's own.
    let home = std::env::home_dir();
    let own = compiler
        .parent()
        .filter(|folder| folder.ends_with("bin"))
        .and_then(Path::parent);
    let own = own.filter(|prefix| Some(*prefix) != home.as_deref());
    let prefixes = ["/", "/usr", "/usr/local"]
        .map(Path::new)
        .into_iter()
        .chain(own);
    let folders = prefixes.flat_map(|prefix| TOOLCHAIN.map(|folder| prefix.join(folder)));
    let paths = folders
        .chain(OTHERS.map(PathBuf::from))
        .chain([compiler.clone()]);
    let mut paths: Vec<_> = paths.filter_map(|path| path.canonicalize().ok()).collect();
    paths.sort();
    paths.dedup();
    paths
}

/// Whether Landlock can keep a program's signals among its own processes.
pub(super) fn scopes_signals() -> bool {
    Ruleset::default()
        .set_compatibility(CompatLevel::HardRequirement)
        .scope(Scope::Signal)
        .is_ok()
}

pub(super) fn ruleset<'a>(
    readable: impl Iterator<Item = &'a Path>,
    scratch: &Path,
) -> Result<OwnedFd, Box<dyn Error>> {
    let special = AccessFs::MakeBlock | AccessFs::MakeChar | AccessFs::MakeSock;
    let ruleset = Ruleset::default()
        .set_compatibility(CompatLevel::HardRequirement)
        .handle_access(AccessFs::from_all(ABI::V1))?
        .set_compatibility(CompatLevel::BestEffort)
        .handle_access(AccessFs::from_all(NEWEST))?
        .handle_access(AccessNet::from_all(NEWEST))?
        .scope(Scope::from_all(NEWEST))?
        .create()?
        .add_rules(path_beneath_rules(readable, AccessFs::from_read(NEWEST)))?
        .add_rules(path_beneath_rules(
            ["/dev/null"],
            AccessFs::from_file(NEWEST),
        ))?
        .add_rules(path_beneath_rules(
            [scratch],
            AccessFs::from_all(NEWEST) & !special,
        ))?;
    Option::from(ruleset).ok_or_else(|| "Landlock is turned off".into())
}
