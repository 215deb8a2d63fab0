//! Linear combinations of measures: `2*loop + depth(block) + default`.

use crate::{Error, Result};

/// Names for whole expressions: name, description, meaning. Their terms are always normalised.
pub(crate) const PRESETS: [(&str, &str, &str); 2] = [
    (
        "default",
        "a mix that catches bugs well, from one run per test",
        "depth(block) + depth(counts) + 2*depth(boundary) + 0.5*depth(skips) + 0.5*depth(loop)",
    ),
    (
        "thorough",
        "default, with pairs of blocks and mutants killed",
        "default + 2*depth(pairs) + 2*depth(mutation)",
    ),
];

const USUAL_DEPTH: f64 = 0.5;

/// A parsed expression, with presets expanded and like terms added up.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Expression {
    pub terms: Vec<TermSpec>,
    pub has_preset: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TermSpec {
    pub measure: String,
    pub weight: f64,
    pub depth: f64,
}

/// Whether a plugin may have this name.
pub(crate) fn is_measure_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-')
}

impl Expression {
    pub fn parse(text: &str) -> Result<Self> {
        let mut expression = Self::default();
        let parsed = expression
            .add_all(&text.to_ascii_lowercase(), 1.0)
            .and_then(|()| {
                let counts = expression.terms.iter().any(|term| term.weight > 0.0);
                if counts {
                    Ok(())
                } else {
                    Err("every weight is zero".to_owned())
                }
            });
        let remedy = "write a sum such as `2*loop + array + depth(block)`";
        parsed.map_err(|why| Error::usage(format!("in the measure `{text}`, {why}"), remedy))?;
        Ok(expression)
    }

    /// The measures that it names, each once.
    pub fn measures(&self) -> Vec<&str> {
        let mut names: Vec<_> = self
            .terms
            .iter()
            .map(|term| term.measure.as_str())
            .collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    fn add_all(&mut self, text: &str, scale: f64) -> std::result::Result<(), String> {
        for term in text.split('+').map(str::trim) {
            if term.starts_with('-') || term.contains(" -") || term.contains("*-") {
                return Err("a weight is negative, so adding a test could lower the score".into());
            }
            let (weight, name) = match term.split_once('*') {
                Some((name, weight)) if weight.trim().parse::<f64>().is_ok() => {
                    (number(weight)?, name)
                }
                Some((weight, name)) => (number(weight)?, name),
                None => (1.0, term),
            };
            self.add(name.trim(), scale * weight)?;
        }
        Ok(())
    }

    fn add(&mut self, name: &str, weight: f64) -> std::result::Result<(), String> {
        if let Some((_, _, meaning)) = PRESETS.iter().find(|preset| preset.0 == name) {
            self.has_preset = true;
            return self.add_all(meaning, weight);
        }
        let inside = name
            .strip_prefix("depth")
            .and_then(|rest| rest.trim().strip_prefix('(')?.strip_suffix(')'));
        let (measure, depth) = match inside.map(|inside| inside.split_once(',').ok_or(inside)) {
            Some(Ok((measure, depth))) => (measure.trim(), number(depth)?),
            Some(Err(measure)) => (measure.trim(), USUAL_DEPTH),
            None => (name, 0.0),
        };
        if measure.is_empty() {
            return Err("a measure's name is missing".into());
        } else if !is_measure_name(measure) {
            return Err(format!("`{measure}` is not the name of a measure"));
        } else if depth >= 1.0 {
            return Err(format!("the depth {depth} is not below 1"));
        }
        match self
            .terms
            .iter_mut()
            .find(|term| term.measure == measure && term.depth == depth)
        {
            Some(term) => term.weight += weight,
            None => self.terms.push(TermSpec {
                measure: measure.to_owned(),
                weight,
                depth,
            }),
        }
        Ok(())
    }
}

fn number(text: &str) -> std::result::Result<f64, String> {
    let number = text
        .trim()
        .parse()
        .ok()
        .filter(|number| (0.0..1e100).contains(number));
    number.ok_or_else(|| format!("`{}` is not a number of zero or more", text.trim()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn terms_are_read_and_added_up() {
        let parsed =
            Expression::parse("2*Loop + known-bugs*1e-1 + depth( block, .25) + loop").unwrap();
        let terms: Vec<_> = parsed
            .terms
            .iter()
            .map(|t| (t.measure.as_str(), t.weight, t.depth))
            .collect();
        assert_eq!(
            terms,
            [
                ("loop", 3.0, 0.0),
                ("known-bugs", 0.1, 0.0),
                ("block", 1.0, 0.25)
            ]
        );
        assert!(!parsed.has_preset);
    }

    #[test]
    fn faults_are_named() {
        for (text, cause) in [
            ("loop - array", "negative"),
            ("loop + -2*array", "negative"),
            ("loop +", "missing"),
            ("nan*loop", "not a number"),
            ("0*loop", "zero"),
            ("2 loop", "not the name"),
            ("depth(loop, 1)", "below 1"),
        ] {
            let error = Expression::parse(text).unwrap_err().to_string();
            assert!(error.contains(cause), "{text}: {error}");
        }
    }
}
