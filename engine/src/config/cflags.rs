//! The user's compiler flags, and the paths inside them.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::values::OneOrMany;

/// Options whose value, joined or in the next word, is a path.
const WITH_PATH: [&str; 6] = ["-include", "-isystem", "-iquote", "-idirafter", "-I", "-L"];
/// Options whose next word is not one.
const WITH_WORD: [&str; 4] = ["-D", "-U", "-l", "-x"];

/// Flags for the C compiler, as a list or as one line of shell words.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(try_from = "OneOrMany")]
pub struct Cflags(pub(crate) Vec<String>);

impl Cflags {
    /// The flags with each path changed. A bare word is a path if it is a file in `base`.
    pub(crate) fn map_paths(&self, base: &Path, mut change: impl FnMut(&Path) -> PathBuf) -> Self {
        let mut change = |path: &str| change(Path::new(path)).to_string_lossy().into_owned();
        let mut previous = "";
        let words = self.0.iter().map(|word| {
            let before = std::mem::replace(&mut previous, word);
            let joined = WITH_PATH
                .iter()
                .find_map(|option| Some((option, word.strip_prefix(option)?)));
            let is_file = || {
                !word.starts_with('-') && !WITH_WORD.contains(&before) && base.join(word).is_file()
            };
            match joined {
                Some((option, path)) if !path.is_empty() => format!("{option}{}", change(path)),
                None if WITH_PATH.contains(&before) || is_file() => change(word),
                _ => word.clone(),
            }
        });
        Self(words.collect())
    }

    /// The flags less the files that they add to the link.
    pub(crate) fn for_preprocessing(&self) -> impl Iterator<Item = &String> {
        let is_input = |word: &str| {
            [".c", ".o", ".a", ".so", ".s"]
                .iter()
                .any(|end| word.ends_with(end))
        };
        self.0
            .iter()
            .filter(move |word| word.starts_with('-') || !is_input(word))
    }

    /// The files and folders that the flags name, as they name them.
    pub(crate) fn paths(&self, base: &Path) -> Vec<PathBuf> {
        let mut paths = Vec::new();
        self.map_paths(base, |path| {
            paths.push(path.to_owned());
            PathBuf::new()
        });
        paths
    }

    /// The files that the flags bring into a build: those named, and `-l` libraries in named folders.
    pub(crate) fn files(&self, base: &Path) -> Vec<PathBuf> {
        let libraries = self.0.iter().filter_map(|word| word.strip_prefix("-l"));
        let libraries: Vec<_> = libraries.map(|name| format!("lib{name}.a")).collect();
        let mut files = self.paths(base);
        let inside = files
            .iter()
            .flat_map(|folder| libraries.iter().map(|name| folder.join(name)));
        files.extend(inside.collect::<Vec<_>>());
        files.retain(|file| base.join(file).is_file());
        files
    }
}

impl Default for Cflags {
    fn default() -> Self {
        Self(vec!["-O2".into()])
    }
}

impl TryFrom<OneOrMany> for Cflags {
    type Error = String;

    fn try_from(value: OneOrMany) -> Result<Self, String> {
        value.words().map(Self)
    }
}

impl FromStr for Cflags {
    type Err = String;

    fn from_str(line: &str) -> Result<Self, String> {
        OneOrMany::One(line.to_owned()).try_into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_paths_are_rebased() {
        let base = Path::new(env!("CARGO_MANIFEST_DIR"));
        let flags: Cflags = "-Iinc -I 'my inc' -isystem /usr -D build.rs build.rs -lm -O2"
            .parse()
            .unwrap();
        assert_eq!(
            flags.map_paths(base, |path| Path::new("a").join(path)).0,
            [
                "-Ia/inc",
                "-I",
                "a/my inc",
                "-isystem",
                "/usr",
                "-D",
                "build.rs",
                "a/build.rs",
                "-lm",
                "-O2"
            ]
        );
    }
}
