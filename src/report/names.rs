//! Gives each result a unique name, by which a manuscript can quote it.
//!
//! The output files `numbers.tex` and `numbers.lua` define every result of a script under a name,
//! so that a paper need not copy numbers by hand. A result's *path* is the expression that a script
//! would use for it. For example, `fit.d` is the field `d` of the variable `fit`, and
//! `power[n: 100].rate` is the value `rate` that the loop `power` computed for n = 100.
//!
//! The *full name* is the path without white space and the characters that TeX cannot read in a
//! name. Where two full names would be equal, each gets a number, as in `x(1)` and `x(2)`. The
//! *short name* has no such number, and also lacks signs such as `<`. It stands for the result too,
//! unless another result has the same short name.

use std::collections::{HashMap, HashSet};

/// The short and the full name of a result, or of the start of a path.
#[derive(Clone)]
pub(super) struct ResultName {
    pub(super) short: String,
    /// The full name, if it differs from the short one.
    longer: Option<String>,
}

fn is_in_short_name(c: char) -> bool {
    c.is_alphanumeric() || "_.,:;+-*/=()[]@".contains(c)
}

fn is_in_full_name(c: char) -> bool {
    !(c.is_whitespace() || c.is_control() || "\"\\{}%#$^~`".contains(c))
}

impl ResultName {
    /// The name for a part of a path, such as a variable's name, `.field` or `[k: 1]`.
    pub(super) fn new(part: &str) -> Self {
        let short: String = part.chars().filter(|&c| is_in_short_name(c)).collect();
        let full: String = part.chars().filter(|&c| is_in_full_name(c)).collect();
        Self { longer: (full != short).then_some(full), short }
    }

    pub(super) fn full(&self) -> &str {
        self.longer.as_deref().unwrap_or(&self.short)
    }

    /// Returns the name with a further part of the path appended.
    pub(super) fn then(&self, part: &str) -> Self {
        let next = Self::new(part);
        let differs = self.longer.is_some() || next.longer.is_some();
        Self {
            short: [self.short.as_str(), &next.short].concat(),
            longer: differs.then(|| [self.full(), next.full()].concat()),
        }
    }
}

/// Appends `(1)`, `(2)` and so on to the full names that occur more than once or are `reserved`, in
/// their order. A number is skipped if it would produce one of the other names. Returns each name
/// that was numbered, once and without its number.
pub(super) fn number_repeats(names: &mut [ResultName], reserved: &HashSet<String>) -> Vec<String> {
    let mut taken: HashSet<&str> = reserved.iter().map(String::as_str).collect();
    let repeated = names.iter().map(ResultName::full).filter(|full| !taken.insert(*full));
    let mut last_numbers: HashMap<String, usize> = repeated.map(|full| (full.into(), 0)).collect();
    if last_numbers.is_empty() {
        return Vec::new();
    }
    let taken: HashSet<String> = taken.into_iter().map(str::to_owned).collect();
    let mut repeats = Vec::new();
    for name in names {
        let Some(number) = last_numbers.get_mut(name.full()) else { continue };
        repeats.extend((*number == 0).then(|| name.full().to_owned()));
        name.longer = Some(loop {
            *number += 1;
            let numbered = format!("{}({number})", name.full());
            if !taken.contains(&numbered) {
                break numbered;
            }
        });
    }
    repeats
}

/// The names under which a result is defined in `numbers.tex` and `numbers.lua`.
pub(super) struct QuotedName {
    /// The short name if no other result has it, and otherwise the full name.
    pub(super) name: String,
    /// The full name, if the result goes by its short name and the two differ.
    pub(super) alias: Option<String>,
}

/// Chooses for each result a name that no other result has. The full names that had to be numbered
/// are added to `repeats`.
pub(super) fn choose_names(
    mut names: Vec<ResultName>,
    repeats: &mut Vec<String>,
) -> Vec<QuotedName> {
    let mut uses: HashMap<&str, usize> = HashMap::new();
    names.iter().for_each(|name| *uses.entry(&name.short).or_default() += 1);
    let keep_short: Vec<bool> = names.iter().map(|name| uses[name.short.as_str()] == 1).collect();
    // A short name that is kept must stand for its own result alone. If it is also the full name of
    // another result, that full name is numbered.
    let kept =
        names.iter().zip(&keep_short).filter(|(name, keeps)| **keeps && name.longer.is_some());
    let reserved: HashSet<String> = kept.map(|(name, _)| name.short.clone()).collect();
    drop(uses);
    repeats.extend(number_repeats(&mut names, &reserved));
    let quoted = |(name, keeps_short): (ResultName, bool)| match keeps_short {
        true => QuotedName { name: name.short, alias: name.longer },
        false => QuotedName { name: name.longer.unwrap_or(name.short), alias: None },
    };
    names.into_iter().zip(keep_short).map(quoted).collect()
}
