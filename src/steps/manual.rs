//! The documentation of the steps and the warnings, written out from their declarations.

use super::{CHAPTERS, Param, Step};
use crate::caution::Caution;
use crate::value::{Field, SUMMARY, Type};

const WIDTH: usize = 100;

/// A doc comment without its margin.
fn description(doc: &str) -> String {
    doc.lines().map(|line| line.strip_prefix(' ').unwrap_or(line)).collect::<Vec<_>>().join("\n")
}

/// Its first paragraph, on one line.
fn summary(doc: &str) -> String {
    description(doc).split("\n\n").next().unwrap_or_default().replace('\n', " ")
}

impl Step {
    pub(crate) fn summary(&self) -> String {
        summary(self.doc)
    }

    pub(crate) fn signature(&self) -> String {
        format!(
            "{}({})",
            self.name,
            self.params.iter().map(Param::signature).collect::<Vec<_>>().join(", ")
        )
    }
}

impl Param {
    pub(crate) fn signature(&self) -> String {
        match (self.default, self.ty) {
            (_, Type::Rest(_)) => format!("{}, …", self.name),
            (Some(default), _) => format!("{}: {default}", self.name),
            (None, _) if self.optional => format!("{}:", self.name),
            (None, _) => self.name.to_owned(),
        }
    }

    /// What it does, and what it takes.
    pub(crate) fn description(&self) -> String {
        format!("{} Takes {}.", self.doc.trim(), self.ty.describe())
    }
}

/// Fills lines with words: the first after `lead`, and the others under it.
fn wrapped(lead: &str, text: &str) -> String {
    let margin = lead.chars().count();
    let (mut lines, mut width) = (lead.to_owned(), margin);
    for word in text.split_whitespace() {
        if width > margin && width + 1 + word.chars().count() > WIDTH {
            lines += &format!("\n{:margin$}", "");
            width = margin;
        }
        let piece = format!("{}{word}", if width > margin { " " } else { "" });
        width += piece.chars().count();
        lines += &piece;
    }
    lines + "\n"
}

fn two_columns(rows: &[(String, String)]) -> String {
    let width = rows.iter().map(|row| row.0.chars().count()).max().unwrap_or(0);
    rows.iter().map(|(name, text)| wrapped(&format!("  {name:width$}  "), text)).collect()
}

fn example(step: &Step) -> String {
    let lines: Vec<&str> = step.example.trim_end().trim_start_matches('\n').lines().collect();
    let indent = |line: &&str| line.len() - line.trim_start().len();
    let margin = lines.iter().filter(|line| !line.trim().is_empty()).map(indent).min().unwrap_or(0);
    lines.iter().map(|line| format!("{}\n", line.get(margin..).unwrap_or_default())).collect()
}

/// Every step with its summary, for a terminal.
pub(crate) fn overview() -> String {
    let chapter = |(title, groups): &(&str, &[&[&Step]])| {
        let rows: Vec<_> = groups
            .concat()
            .iter()
            .map(|step| (format!("{:21}", step.name), step.summary()))
            .collect();
        format!("{title}:\n{}", two_columns(&rows))
    };
    CHAPTERS.iter().map(chapter).collect::<Vec<_>>().join("\n")
}

/// One step, for a terminal.
pub(crate) fn plain(step: &Step) -> String {
    let paragraph = |text: &str| {
        let is_laid_out = text
            .lines()
            .any(|line| line.starts_with(['-', '|', ' ', '*']) || line.starts_with("```"));
        if is_laid_out { format!("{text}\n") } else { wrapped("", text) }
    };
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
            step.works().map(|cite| wrapped("  ", &cite.to_string())).collect::<String>()
        ));
    }
    parts.join("\n")
}

fn table_row(cells: &[&str]) -> String {
    format!(
        "| {} |\n",
        cells.iter().map(|cell| cell.trim().replace('|', "\\|")).collect::<Vec<_>>().join(" | ")
    )
}

fn field_table<'a>(fields: impl IntoIterator<Item = &'a Field>) -> String {
    let rows =
        fields.into_iter().map(|field| table_row(&[&format!("`{}`", field.name), field.doc]));
    format!("| Field | Meaning |\n|---|---|\n{}", rows.collect::<String>())
}

/// One step, for the reference page and for editors.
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
        parts.push(step.works().map(|cite| format!("- {cite}\n")).collect());
    }
    parts.join("\n")
}

/// The whole reference page.
pub(crate) fn reference() -> String {
    let mut page = "# Step reference\n\n\
        Generated by `fracpipe help --markdown`. In a signature, `name: value` shows a default, and `name:` an argument\n\
        that may be left out. Arguments without names are taken in this order.\n\n"
        .to_owned();
    for (title, groups) in CHAPTERS {
        let links: Vec<String> =
            groups.concat().iter().map(|step| format!("[`{0}`](#{0})", step.name)).collect();
        page += &format!("- **{title}:** {}\n", links.join(", "));
    }
    for (title, groups) in CHAPTERS {
        page += &format!("\n## {title}\n");
        for step in groups.concat() {
            page += &format!("\n### {}\n\n{}", step.name, markdown(step));
        }
    }
    page + "\n## Simulated bindings\n\nA random number or true/false binding of a `simulate` block has these fields.\n\n"
        + &field_table(SUMMARY.fields)
}

/// One warning, for a terminal or in Markdown.
pub(crate) fn caution(caution: Caution, markdown: bool) -> String {
    let (name, text) = (caution.name(), description(caution.doc()));
    if markdown {
        return format!("## {name}\n\n{text}\n");
    }
    let accepting = format!(
        "To accept this warning, add `accept: \"{name}\"` to the call, or the line `accept \"{name}\"` to the study."
    );
    text.split("\n\n")
        .chain([&*accepting])
        .map(|text| wrapped("", text))
        .collect::<Vec<_>>()
        .join("\n")
}

/// Every warning: its summary for a terminal, or all of it as a page.
pub(crate) fn cautions(markdown: bool) -> String {
    if !markdown {
        let row = |own: &Caution| (own.name().to_owned(), summary(own.doc()));
        let rows: Vec<_> = Caution::ALL.iter().map(row).collect();
        return format!(
            "Warnings:\n{}\n`fracpipe help NAME` says what mends one.\n",
            two_columns(&rows)
        );
    }
    let opening = "# Warning reference\n\n\
        Generated by `fracpipe help warnings --markdown`. [Warnings](warnings.md) says when they are given, and how to accept one.\n";
    let pages = Caution::ALL.iter().map(|&own| caution(own, true));
    [opening.to_owned()].into_iter().chain(pages).collect::<Vec<_>>().join("\n")
}
