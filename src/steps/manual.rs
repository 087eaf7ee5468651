//! Writes the documentation of the steps and the warnings, as plain text or as Markdown.
//!
//! A *step* is a built-in function of the script language, such as `adf`. Its declaration (`Step`)
//! holds its description, arguments, result fields, example and references. A `Caution` is a kind
//! of warning, with a name and a description. `CHAPTERS` has the title of each subject with its
//! steps, which come in several lists that are joined here.
//!
//! The text goes to `fracpipe help` and to an editor's hover. Tests store the Markdown as the
//! manual's pages `docs/reference/steps/*.md` and `docs/reference/warning-names.md`.

mod pages;

use super::{CHAPTERS, Param, Step};
use crate::caution::Caution;
use crate::value::{Field, SUMMARY, Type};

/// The width, in characters, at which text for a terminal is wrapped.
const WIDTH: usize = 100;

/// Returns the text of a doc comment, without the space that follows `///` on each line.
fn description(doc: &str) -> String {
    doc.lines().map(|line| line.strip_prefix(' ').unwrap_or(line)).collect::<Vec<_>>().join("\n")
}

/// Returns the first paragraph of a doc comment, on one line.
fn summary(doc: &str) -> String {
    description(doc).split("\n\n").next().unwrap_or_default().replace('\n', " ")
}

impl Step {
    /// Returns the first paragraph of the step's description, on one line.
    pub(crate) fn summary(&self) -> String {
        summary(self.doc)
    }

    /// Returns the step's name with its arguments, such as `sequence(from, to, by: 1)`.
    pub(crate) fn signature(&self) -> String {
        format!(
            "{}({})",
            self.name,
            self.params.iter().map(Param::signature).collect::<Vec<_>>().join(", ")
        )
    }
}

impl Param {
    /// Returns the argument as a signature shows it: `name` if it is required, `name: default`,
    /// `name:` if it is optional and has no default, or `name, …` if it may be repeated.
    pub(crate) fn signature(&self) -> String {
        match (self.default, self.ty) {
            (_, Type::Rest(_)) => format!("{}, …", self.name),
            (Some(default), _) => format!("{}: {default}", self.name),
            (None, _) if self.optional => format!("{}:", self.name),
            (None, _) => self.name.to_owned(),
        }
    }

    /// Returns the meaning of the argument, followed by a sentence on the types that it accepts.
    pub(crate) fn description(&self) -> String {
        format!("{} Takes {}.", self.doc.trim(), self.ty.describe())
    }
}

/// Wraps `text` at `WIDTH`. The first line starts with `lead`, and later lines are indented by
/// the width of `lead`.
fn wrapped(lead: &str, text: &str) -> String {
    let margin = lead.chars().count();
    let (mut lines, mut width) = (lead.to_owned(), margin);
    for word in text.split_whitespace() {
        if width > margin && width + 1 + word.chars().count() > WIDTH {
            lines += &format!("\n{:margin$}", "");
            width = margin;
        }
        let spaced_word = format!("{}{word}", if width > margin { " " } else { "" });
        width += spaced_word.chars().count();
        lines += &spaced_word;
    }
    lines + "\n"
}

/// Lays out pairs of a name and its description as two columns, and wraps the descriptions.
fn two_columns(rows: &[(String, String)]) -> String {
    let width = rows.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
    rows.iter().map(|(name, text)| wrapped(&format!("  {name:width$}  "), text)).collect()
}

/// Returns the step's example script, without the indentation that all its lines share.
fn example(step: &Step) -> String {
    let lines: Vec<&str> = step.example.trim_end().trim_start_matches('\n').lines().collect();
    let indent = |line: &&str| line.len() - line.trim_start().len();
    let margin = lines.iter().filter(|line| !line.trim().is_empty()).map(indent).min().unwrap_or(0);
    lines.iter().map(|line| format!("{}\n", line.get(margin..).unwrap_or_default())).collect()
}

/// Lists every step with its summary, subject by subject, for a terminal.
pub(crate) fn overview() -> String {
    let chapter = |(title, groups): &(&str, &[&[&Step]])| {
        let rows: Vec<_> = groups
            .concat()
            .iter()
            // Padding the names to one width lines up the summaries of different subjects.
            .map(|step| (format!("{:21}", step.name), step.summary()))
            .collect();
        format!("{title}:\n{}", two_columns(&rows))
    };
    CHAPTERS.iter().map(chapter).collect::<Vec<_>>().join("\n")
}

/// Returns the full documentation of one step, for a terminal.
pub(crate) fn plain(step: &Step) -> String {
    let paragraph = |text: &str| {
        // Lists, tables and code keep their line breaks.
        let is_laid_out = text
            .lines()
            .any(|line| line.starts_with(['-', '|', ' ', '*']) || line.starts_with("```"));
        if is_laid_out { format!("{text}\n") } else { wrapped("", text) }
    };
    // With `name(` as the lead, wrapped arguments line up after the opening bracket.
    let mut parts =
        vec![wrapped(&format!("{}(", step.name), &step.signature()[step.name.len() + 1..])];
    parts.extend(description(step.doc).split("\n\n").map(paragraph));
    let arguments: Vec<_> =
        step.params.iter().map(|param| (param.name.to_owned(), param.description())).collect();
    parts.push(format!("Arguments:\n{}", two_columns(&arguments)));
    let fields: Vec<_> = step
        .fields()
        .iter()
        .map(|field| (format!(".{}", field.name), field.doc.to_owned()))
        .collect();
    parts.push(format!(
        "Gives {}{}\n{}",
        step.returns.describe(),
        if fields.is_empty() { "." } else { ":" },
        two_columns(&fields)
    ));
    parts.push(format!(
        "Example:\n{}",
        example(step).lines().map(|line| format!("  {line}\n")).collect::<String>()
    ));
    if !step.cites.is_empty() {
        parts.push(format!(
            "References:\n{}",
            step.references().map(|cite| wrapped("  ", &cite.to_string())).collect::<String>()
        ));
    }
    parts.join("\n")
}

/// Returns one row of a Markdown table, with any `|` inside a cell escaped.
fn table_row(cells: &[&str]) -> String {
    format!(
        "| {} |\n",
        cells.iter().map(|cell| cell.trim().replace('|', "\\|")).collect::<Vec<_>>().join(" | ")
    )
}

/// Returns a Markdown table of the fields of a result, with the meaning of each.
fn field_table<'a>(fields: impl IntoIterator<Item = &'a Field>) -> String {
    let rows =
        fields.into_iter().map(|field| table_row(&[&format!("`{}`", field.name), field.doc]));
    format!("| Field | Meaning |\n|---|---|\n{}", rows.collect::<String>())
}

/// Returns the full documentation of one step in Markdown, for the reference and for editors.
pub(crate) fn markdown(step: &Step) -> String {
    let arguments = step
        .params
        .iter()
        .map(|param| table_row(&[&format!("`{}`", param.name), &param.ty.describe(), param.doc]));
    let mut parts = vec![
        format!("```text\n{}\n```\n", step.signature()),
        description(step.doc) + "\n",
        format!("| Argument | Takes | Meaning |\n|---|---|---|\n{}", arguments.collect::<String>()),
        format!("Gives {}.\n", step.returns.describe()),
    ];
    if !step.fields().is_empty() {
        parts.push(field_table(step.fields()));
    }
    parts.push(format!("```pipe\n{}```\n", example(step)));
    if !step.cites.is_empty() {
        parts.push(step.references().map(|cite| format!("- {cite}\n")).collect());
    }
    parts.join("\n")
}

/// Returns the whole step reference in Markdown: the index, and then a page for each subject.
///
/// Each page starts with a line `<!-- page: FILE -->`, which names its file in
/// `docs/reference/steps`. The test that stores the pages splits the text at these lines.
pub(crate) fn reference() -> String {
    let mut index = format!("<!-- page: README.md -->\n{}", pages::INDEX_OPENING);
    let mut subject_pages = String::new();
    for (title, groups) in CHAPTERS {
        let (subject, steps) = (pages::subject(title), groups.concat());
        index +=
            &format!("\n## [{title}]({})\n\n{}", subject.file, step_table(&steps, subject.file));
        subject_pages += &subject_page(title, subject, &steps);
    }
    index + &subject_pages
}

/// Returns a Markdown table of steps and their summaries. Each name links to the step's entry in
/// `file`, or in the same page if `file` is empty.
fn step_table(steps: &[&Step], file: &str) -> String {
    let row =
        |step: &&Step| table_row(&[&format!("[`{0}`]({file}#{0})", step.name), &step.summary()]);
    format!("| Step | Summary |\n|---|---|\n{}", steps.iter().map(row).collect::<String>())
}

/// Returns the reference page of one subject: an introduction, then an entry for each step.
fn subject_page(title: &str, subject: &pages::SubjectPage, steps: &[&Step]) -> String {
    let mut page = format!(
        "<!-- page: {} -->\n# Step reference: {title}\n\n{}\n\n{}\n## Steps\n\n{}",
        subject.file,
        subject.introduction,
        pages::HOW_TO_READ_AN_ENTRY,
        step_table(steps, "")
    );
    for step in steps {
        page += &format!("\n### {}\n\n{}", step.name, markdown(step));
    }
    // The page on simulation ends with the fields of `SUMMARY`: the mean, the standard deviation
    // and so on that a simulation reports for each random value.
    if subject.lists_summary_fields {
        page += &format!("\n{}\n{}", pages::SUMMARY_OPENING, field_table(SUMMARY.fields));
    }
    page
}

/// Returns the documentation of one warning: in Markdown if `markdown`, and else for a terminal.
pub(crate) fn caution(caution: Caution, markdown: bool) -> String {
    let (name, text) = (caution.name(), description(caution.doc()));
    if markdown {
        return format!("## {name}\n\n{text}\n");
    }
    // To accept a warning is to silence it, for one call or for the whole script (the study).
    let accepting = format!(
        "To accept this warning, add `accept: \"{name}\"` to the call, or the line `accept \"{name}\"` to the study."
    );
    text.split("\n\n")
        .chain([&*accepting])
        .map(|text| wrapped("", text))
        .collect::<Vec<_>>()
        .join("\n")
}

/// Documents every warning. With `markdown`, the text is the manual's page of full descriptions.
/// Otherwise it is a list of summaries for a terminal.
pub(crate) fn cautions(markdown: bool) -> String {
    if !markdown {
        let row = |kind: &Caution| (kind.name().to_owned(), summary(kind.doc()));
        let rows: Vec<_> = Caution::ALL.iter().map(row).collect();
        return format!(
            "Warnings:\n{}\n`fracpipe help NAME` says what mends one.\n",
            two_columns(&rows)
        );
    }
    let entries = Caution::ALL.iter().map(|&kind| caution(kind, true));
    [pages::WARNINGS_OPENING.to_owned()].into_iter().chain(entries).collect::<Vec<_>>().join("\n")
}
