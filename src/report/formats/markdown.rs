//! Text and blocks as Markdown, and what the dialects of GitHub and pandoc share.

use super::spans::{Lines, tidied};
use super::{github, indented, pandoc, text_list};
use crate::document::markup::{Block, Rich};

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

/// Appends a formula. `gap` is the dialect's way to part it from a formula just before it.
pub(super) fn push_formula(out: &mut String, tex: &str, display: bool, lines: Lines, gap: &str) {
    *out += &if display && lines == Lines::Many {
        format!("\n\n$${tex}$$\n\n")
    } else {
        format!("{}${tex}$", if ends_formula(out) { gap } else { "" })
    };
}

pub(super) fn open_link(out: &mut String) {
    if out.ends_with('!') {
        out.insert(out.len() - 1, '\\');
    }
    out.push('[');
}

pub(super) fn close_link(out: &mut String, address: &str) {
    // With a semicolon, an ampersand could start an entity.
    let ampersand = if address.contains(';') { "&amp;" } else { "&" };
    *out += &format!("]({})", address.replace('&', ampersand));
}

/// The description of an image.
pub(crate) fn description(text: &Rich) -> String {
    let mut out = "[".to_owned();
    github::push_escaped(&mut out, &text.to_plain(), true);
    out.split_off(1)
}

impl Dialect {
    pub(crate) fn inline(self, text: &Rich) -> String {
        self.after("", text, Lines::Many)
    }

    /// The text on one line, for a place where it cannot start a block, such as a cell or a caption.
    pub(crate) fn in_cell(self, text: &Rich) -> String {
        self.after("|", text, Lines::One)
    }

    fn after(self, lead: &str, text: &Rich, lines: Lines) -> String {
        let (mut out, tokens) = (lead.to_owned(), tidied(text, lines));
        match self {
            Self::GitHub => github::write(&mut out, &tokens, lines),
            Self::Pandoc => pandoc::write(&mut out, &tokens, lines),
        }
        out[lead.len()..].trim_matches('\n').replace("\n\n\n\n", "\n\n")
    }

    pub(crate) fn blocks(self, blocks: &[Block]) -> String {
        blocks.iter().map(|own| self.block(own)).collect::<Vec<_>>().join("\n\n")
    }

    fn block(self, block: &Block) -> String {
        match block {
            Block::Paragraph(text) => self.inline(text),
            Block::Heading(level, text) => {
                format!(
                    "{} {}",
                    "#".repeat(level.min(&5) + usize::from(self == Self::GitHub)),
                    self.in_cell(text)
                )
            }
            Block::List(first, items) => text_list(*first, items, |own| self.blocks(own)),
            Block::Quote(quote) => indented(&self.blocks(quote), "> ", "> "),
            Block::Code(lines) if self == Self::Pandoc && pandoc::quarto_would_obey(lines) => {
                pandoc::as_lines_of_text(lines)
            }
            Block::Code(lines) => {
                let ticks = lines.iter().map(|line| line.matches('`').count()).max().unwrap_or(0);
                let fence = "`".repeat(3.max(ticks + 1));
                format!("{fence}\n{}\n{fence}", lines.join("\n"))
            }
            Block::Rule => "***".to_owned(),
        }
    }
}
