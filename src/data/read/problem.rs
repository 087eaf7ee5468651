//! The errors, warnings and notes that come of reading a data file with a script's function `load`.
//!
//! A [`ReadProblem`] is an error, and may list *remedies*: arguments of `load` that would settle
//! it. Hints show them to the user, and the command `fracpipe inspect` tries them. [`ReadRemarks`]
//! go with a load that succeeds.

use std::fmt;

use super::request::{LoadArgument, Pick};

pub(super) type Result<T> = std::result::Result<T, ReadProblem>;

/// The advice for a workbook whose formulas have no saved results, as happens when a program other
/// than a spreadsheet wrote it.
pub(super) const SAVE_FORMULAS: &str = "open the workbook in a spreadsheet program, and save it";

/// Why a file gave no series. The type also serves for a *doubt*: the file was read, but could have
/// been read in another, less likely way.
#[derive(Clone, Debug)]
pub(crate) struct ReadProblem {
    /// The cause, with the file and the place in it.
    pub(crate) message: String,
    /// Advice on what to do about the problem.
    pub(crate) hint: Option<String>,
    /// The argument of `load` that is at fault.
    pub(crate) argument: Option<&'static str>,
    /// Arguments of `load`, any one of which gets past the problem.
    pub(super) remedies: Vec<LoadArgument>,
}

impl ReadProblem {
    pub(super) fn new(message: String) -> Self {
        Self { message, hint: None, argument: None, remedies: Vec::new() }
    }

    /// The error that the file called `source` cannot be opened at all.
    pub(super) fn unreadable(source: &str, cause: &str) -> Self {
        Self::new(format!("cannot read {source}: {cause}"))
    }

    /// The error that `source` has no sheet or file with the name or number `pick`. The hint draws
    /// on `names`, which are those that it has. `argument` is "sheet" or "file".
    pub(super) fn not_among<'a>(
        source: &str,
        argument: &'static str,
        pick: &Pick,
        names: impl Iterator<Item = &'a str>,
    ) -> Self {
        let names: Vec<String> = names.map(excerpt).collect();
        let wrong = if let Pick::Name(name) = pick { name.as_str() } else { "" };
        let hint =
            crate::suggest::hint(wrong, &format!("{argument}s"), names.iter().map(String::as_str));
        Self::new(format!("{source} has no {argument} {pick}")).hint(hint).at(argument)
    }

    /// The doubt that only the sheet or file `chosen` is read, though the `others` hold series too.
    /// `setting` makes the argument that picks one of them.
    pub(super) fn passed_over(
        source: &str,
        chosen: &str,
        others: &[&str],
        setting: fn(Pick) -> LoadArgument,
    ) -> Self {
        let names = others.iter().map(|name| format!("`{}`", excerpt(name)));
        let message = format!(
            "only `{}` is read from {source}, and the numbers in {} are left out",
            excerpt(chosen),
            crate::suggest::listing(names, "and")
        );
        let choices = [chosen].into_iter().chain(others.iter().copied());
        Self::new(message).choose("pick one", choices.map(|name| setting(Pick::Name(name.into()))))
    }

    /// Whether the problem is with a column or a value that the script named, which may be
    /// misspelt.
    pub(super) fn is_about_name(&self) -> bool {
        matches!(self.argument, Some("column" | "where" | "date"))
    }

    /// Sets the hint, in place of any earlier one.
    pub(super) fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    /// Appends to the hint, or sets it if there is none.
    pub(super) fn and_hint(self, more: &str) -> Self {
        let hint = self.hint.as_ref().map_or(more.to_owned(), |hint| format!("{hint}; {more}"));
        self.hint(hint)
    }

    /// Blames this argument of `load`, so that the error points at it in the script.
    pub(super) fn at(self, argument: &'static str) -> Self {
        Self { argument: Some(argument), ..self }
    }

    /// Sets the remedies, and leaves the hint as it is.
    pub(super) fn remedies(self, remedies: impl IntoIterator<Item = LoadArgument>) -> Self {
        Self { remedies: remedies.into_iter().collect(), ..self }
    }

    /// Sets the remedies, and a hint that lists them, such as "pick one with `sheet: 1` or
    /// `sheet: 2`" if `verb` is "pick one".
    pub(super) fn choose(
        self,
        verb: &str,
        remedies: impl IntoIterator<Item = LoadArgument>,
    ) -> Self {
        let problem = self.remedies(remedies);
        let choices = problem.remedies.iter().map(|setting| format!("`{setting}`"));
        let hint = format!("{verb} with {}", crate::suggest::listing(choices, "or"));
        problem.hint(hint)
    }
}

impl fmt::Display for ReadProblem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        self.hint.iter().try_for_each(|hint| write!(f, "; {hint}"))
    }
}

/// What the user is told about a load that succeeds.
#[derive(Clone, Default)]
pub(crate) struct ReadRemarks {
    /// What was done to the data, such as reading numbers without their per cent signs.
    pub(crate) notes: Vec<String>,
    /// What looks wrong with the data.
    pub(crate) warnings: Vec<String>,
    /// The warning of a jump in daily dates. It is kept apart because `load` reports it under its
    /// own category of warning.
    pub(crate) gap: Option<String>,
    /// Other ways to read the file, which are less likely than the one taken. They become warnings.
    pub(super) doubts: Vec<ReadProblem>,
}

impl ReadRemarks {
    /// Appends the notes, warnings and doubts of `other`, but not its warning of a gap.
    pub(super) fn add(&mut self, other: &Self) {
        self.notes.extend_from_slice(&other.notes);
        self.warnings.extend_from_slice(&other.warnings);
        self.doubts.extend_from_slice(&other.doubts);
    }
}

/// Text from a file, made fit for a message: on one line, without control characters, and short.
pub(super) fn excerpt(text: &str) -> String {
    crate::suggest::cut_short(text, 60).replace(char::is_control, " ")
}
