//! Writes formatted text as Markdown, in the dialect of GitHub (for `.md` files) or of pandoc (for
//! Quarto's `.qmd` files).
//!
//! This file has the blocks (paragraphs, headings, lists and code) and the helpers that both
//! dialects share. What must be escaped within a line differs between them, and is in `github.rs`
//! and `pandoc.rs`. A parameter called `out` is the Markdown written so far. A [`LineMode`] says
//! whether a text may take `Many` lines, as a paragraph may, or only `One`.

use super::spans::{LineMode, tidied};
use super::{github, indented, pandoc, text_list};
use crate::document::markup::{ProseBlock, RichText};

/// A dialect of Markdown.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Dialect {
    GitHub,
    Pandoc,
}

/// True if what comes after this Markdown starts a line.
pub(super) fn is_line_start(out: &str) -> bool {
    out.is_empty() || out.ends_with('\n')
}

/// True if the Markdown ends with the dollar sign that closes a formula, which no digit may follow.
pub(super) fn ends_formula(out: &str) -> bool {
    out.ends_with('$') && !out.ends_with("\\$")
}

/// Appends a formula. A `display` formula gets a paragraph to itself, if several lines are allowed.
/// `separator` is the dialect's invisible markup, which keeps apart two formulas that touch.
pub(super) fn push_formula(
    out: &mut String,
    tex: &str,
    display: bool,
    lines: LineMode,
    separator: &str,
) {
    *out += &if display && lines == LineMode::Many {
        format!("\n\n$${tex}$$\n\n")
    } else {
        format!("{}${tex}$", if ends_formula(out) { separator } else { "" })
    };
}

/// Appends the bracket that opens a link. A `!` before it is escaped, or the link would be an
/// image.
pub(super) fn open_link(out: &mut String) {
    if out.ends_with('!') {
        out.insert(out.len() - 1, '\\');
    }
    out.push('[');
}

/// Appends the end of a link, with its address.
pub(super) fn close_link(out: &mut String, address: &str) {
    // If the address has a semicolon, an ampersand in it could start an HTML entity.
    let ampersand = if address.contains(';') { "&amp;" } else { "&" };
    *out += &format!("]({})", address.replace('&', ampersand));
}

/// The alternative text of an image, escaped to stand between square brackets.
pub(crate) fn description(text: &RichText) -> String {
    // The bracket is there only so that the text is not escaped as if it started a line.
    let mut out = "[".to_owned();
    github::push_escaped(&mut out, &text.to_plain(), true);
    out.split_off(1)
}

impl Dialect {
    /// The text as Markdown that may start a line and take several.
    pub(crate) fn inline(self, text: &RichText) -> String {
        self.write_after("", text, LineMode::Many)
    }

    /// The text on one line, for a place where it cannot start a block, such as a cell or a
    /// caption. It is written as if after a `|`, so that it is not escaped as the start of a line.
    pub(crate) fn in_cell(self, text: &RichText) -> String {
        self.write_after("|", text, LineMode::One)
    }

    /// The text as Markdown, escaped as if it followed `lead`, which is not a part of the result.
    fn write_after(self, lead: &str, text: &RichText, lines: LineMode) -> String {
        // `tidied` rearranges emphasis and links so that Markdown's delimiters can mark them.
        let (mut out, tokens) = (lead.to_owned(), tidied(text, lines));
        match self {
            Self::GitHub => github::write(&mut out, &tokens, lines),
            Self::Pandoc => pandoc::write(&mut out, &tokens, lines),
        }
        // Two displayed formulas in a row need only one empty line between them.
        out[lead.len()..].trim_matches('\n').replace("\n\n\n\n", "\n\n")
    }

    pub(crate) fn blocks(self, blocks: &[ProseBlock]) -> String {
        blocks.iter().map(|block| self.block(block)).collect::<Vec<_>>().join("\n\n")
    }

    fn block(self, block: &ProseBlock) -> String {
        match block {
            ProseBlock::Paragraph(text) => self.inline(text),
            ProseBlock::Heading(level, text) => {
                // On GitHub the report's title is the first level, so headings move down one.
                format!(
                    "{} {}",
                    "#".repeat(level.min(&5) + usize::from(self == Self::GitHub)),
                    self.in_cell(text)
                )
            }
            // `first` is the first number of a numbered list, or `None` for bullets.
            ProseBlock::List(first, items) => text_list(*first, items, |item| self.blocks(item)),
            ProseBlock::Quote(quote) => indented(&self.blocks(quote), "> ", "> "),
            // Quarto runs or expands some code even within a fence, so that is written as text.
            ProseBlock::Code(lines)
                if self == Self::Pandoc && pandoc::quarto_would_execute(lines) =>
            {
                pandoc::as_lines_of_text(lines)
            }
            ProseBlock::Code(lines) => {
                let ticks = lines.iter().map(|line| line.matches('`').count()).max().unwrap_or(0);
                let fence = "`".repeat(3.max(ticks + 1));
                format!("{fence}\n{}\n{fence}", lines.join("\n"))
            }
            ProseBlock::Rule => "***".to_owned(),
        }
    }
}
