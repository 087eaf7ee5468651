//! Writes formatted text and tables in each text format: LaTeX, HTML, two dialects of Markdown, CSV
//! and plain text.
//!
//! The report's templates only join the strings that are made here, so all escaping is done in this
//! module. The input is a [`RichText`] (one line of formatted text), [`ProseBlock`]s (paragraphs,
//! lists and so on), or a table. This file names the formats, and passes text to the right writer.

pub(super) mod csv;
mod github;
pub(super) mod html;
pub(super) mod latex;
pub(super) mod latex_table;
pub(super) mod markdown;
mod markdown_table;
pub(super) mod pandoc;
pub(super) mod plain;
mod spans;

use markdown::Dialect;
use serde::Deserialize;

use crate::document::markup::{ProseBlock, RichText};

/// A kind of output file, by its extension. `Md` is GitHub's Markdown, and `Qmd` is Quarto's, which
/// pandoc reads.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum OutputFormat {
    Tex,
    Md,
    Html,
    Csv,
    Qmd,
    Docx,
    Pdf,
}

impl OutputFormat {
    pub(super) fn extension(self) -> &'static str {
        match self {
            Self::Tex => "tex",
            Self::Md => "md",
            Self::Html => "html",
            Self::Csv => "csv",
            Self::Qmd => "qmd",
            Self::Docx => "docx",
            Self::Pdf => "pdf",
        }
    }

    /// Writes a line of text in this format. The formats without a text markup (CSV, Word and PDF)
    /// get plain characters.
    pub(super) fn inline(self, text: &RichText) -> String {
        match self {
            Self::Tex => latex::inline(text),
            Self::Md => Dialect::GitHub.inline(text),
            Self::Qmd => Dialect::Pandoc.inline(text),
            Self::Html => html::inline(text),
            Self::Csv | Self::Docx | Self::Pdf => text.to_plain(),
        }
    }

    /// Writes paragraphs, headings, lists and other blocks in this format.
    pub(super) fn blocks(self, blocks: &[ProseBlock]) -> String {
        match self {
            Self::Tex => latex::blocks(blocks),
            Self::Md => Dialect::GitHub.blocks(blocks),
            Self::Qmd => Dialect::Pandoc.blocks(blocks),
            Self::Html => html::blocks(blocks),
            Self::Csv | Self::Docx | Self::Pdf => plain::blocks(blocks),
        }
    }
}

/// The text with `first` before its first line and `rest` before each other line.
fn indented(text: &str, first: &str, rest: &str) -> String {
    let line = |(index, line): (usize, &str)| {
        let prefix = if index == 0 { first } else { rest };
        if line.is_empty() { prefix.trim_end().to_owned() } else { format!("{prefix}{line}") }
    };
    text.split('\n').enumerate().map(line).collect::<Vec<_>>().join("\n")
}

/// Writes a list for Markdown or the terminal. `first` is its first number, or `None` for bullets,
/// and `write` writes the blocks of one item.
fn text_list(
    first: Option<u64>,
    items: &[Vec<ProseBlock>],
    write: impl Fn(&[ProseBlock]) -> String,
) -> String {
    let item = |(index, item): (u64, &Vec<ProseBlock>)| {
        let marker = first.map_or("- ".to_owned(), |first| format!("{}. ", first + index));
        indented(&write(item), &marker, &" ".repeat(marker.len()))
    };
    (0..).zip(items).map(item).collect::<Vec<_>>().join("\n")
}
