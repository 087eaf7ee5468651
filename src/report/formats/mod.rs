//! Writes text and tables in each format. All escaping is done here, so templates need do none.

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

use crate::document::markup::{Block, Rich};

/// A kind of output file, by its extension.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Format {
    Tex,
    Md,
    Html,
    Csv,
    Qmd,
    Docx,
    Pdf,
}

impl Format {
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

    pub(super) fn inline(self, text: &Rich) -> String {
        match self {
            Self::Tex => latex::inline(text),
            Self::Md => Dialect::GitHub.inline(text),
            Self::Qmd => Dialect::Pandoc.inline(text),
            Self::Html => html::inline(text),
            Self::Csv | Self::Docx | Self::Pdf => text.to_plain(),
        }
    }

    pub(super) fn blocks(self, blocks: &[Block]) -> String {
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

/// A list as Markdown and the terminal both write it.
fn text_list(
    first: Option<u64>,
    items: &[Vec<Block>],
    write: impl Fn(&[Block]) -> String,
) -> String {
    let item = |(index, item): (u64, &Vec<Block>)| {
        let marker = first.map_or("- ".to_owned(), |first| format!("{}. ", first + index));
        indented(&write(item), &marker, &" ".repeat(marker.len()))
    };
    (0..).zip(items).map(item).collect::<Vec<_>>().join("\n")
}
