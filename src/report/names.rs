//! The names by which a manuscript quotes results.
//!
//! A result's full name is its path as the script writes it, without what TeX cannot read in a name.
//! Where two paths would be spelt alike, each gets a number. The short name also lacks the numbers and
//! signs such as `<`. It stands for the result too, unless another result has the same short name.

use std::collections::{HashMap, HashSet};

/// The name of a result, or the start of one.
#[derive(Clone)]
pub(super) struct Name {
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

impl Name {
    /// The name for a part of a path, such as a binding, `.field` or `[k: 1]`.
    pub(super) fn new(part: &str) -> Self {
        let short: String = part.chars().filter(|&c| is_in_short_name(c)).collect();
        let full: String = part.chars().filter(|&c| is_in_full_name(c)).collect();
        Self { longer: (full != short).then_some(full), short }
    }

    pub(super) fn full(&self) -> &str {
        self.longer.as_deref().unwrap_or(&self.short)
    }

    /// The name with a further part of the path after it.
    pub(super) fn then(&self, part: &str) -> Self {
        let next = Self::new(part);
        let differs = self.longer.is_some() || next.longer.is_some();
        Self {
            short: [self.short.as_str(), &next.short].concat(),
            longer: differs.then(|| [self.full(), next.full()].concat()),
        }
    }
}

/// Puts `(1)`, `(2)` and so on after the full names that occur more than once or are `reserved`, in their
/// order, and gives each such name once. A number is skipped if it would make one of the other names.
pub(super) fn number_repeats(names: &mut [Name], reserved: &HashSet<String>) -> Vec<String> {
    let mut taken: HashSet<&str> = reserved.iter().map(String::as_str).collect();
    let repeated = names.iter().map(Name::full).filter(|full| !taken.insert(*full));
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

/// What a result is called in the file.
pub(super) struct Quoted {
    pub(super) name: String,
    /// The full name of a result that goes by its short name.
    pub(super) alias: Option<String>,
}

/// A name for each result that no other has. The full names that had to be numbered are added to `repeats`.
pub(super) fn settle(mut names: Vec<Name>, repeats: &mut Vec<String>) -> Vec<Quoted> {
    let mut uses: HashMap<&str, usize> = HashMap::new();
    names.iter().for_each(|name| *uses.entry(&name.short).or_default() += 1);
    let keep_short: Vec<bool> = names.iter().map(|name| uses[name.short.as_str()] == 1).collect();
    // A short name that is kept is never given to another result. A full name gives way to it.
    let kept =
        names.iter().zip(&keep_short).filter(|(name, keeps)| **keeps && name.longer.is_some());
    let reserved: HashSet<String> = kept.map(|(name, _)| name.short.clone()).collect();
    drop(uses);
    repeats.extend(number_repeats(&mut names, &reserved));
    let quoted = |(name, keeps_short): (Name, bool)| match keeps_short {
        true => Quoted { name: name.short, alias: name.longer },
        false => Quoted { name: name.longer.unwrap_or(name.short), alias: None },
    };
    names.into_iter().zip(keep_short).map(quoted).collect()
}
