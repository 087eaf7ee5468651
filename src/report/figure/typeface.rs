//! Measures labels in the type in which each format prints them.

use unicode_width::UnicodeWidthChar;

use super::lettering;
use crate::document::Rich;
use crate::document::markup::{Level, tex, text_width};

/// The type that a scene is laid out for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Typeface {
    /// The fonts that are built in, for PDF and PNG. Their widths are known exactly.
    BuiltIn,
    /// The reader's fonts, for SVG.
    Browser,
    /// The manuscript's fonts, for TikZ. TeX shrinks a label that turns out too wide.
    Tex,
}

impl Typeface {
    /// The width of the text in ems.
    pub(super) fn width(self, text: &Rich) -> f64 {
        match self {
            Self::BuiltIn => lettering::width(text),
            Self::Browser => estimate(text, book_width),
            Self::Tex => estimate(text, |c| match tex::code_point(c) {
                Some(code_point) => text_width(&code_point),
                None => book_width(c),
            }),
        }
    }

    /// The text, with an ellipsis in place of its middle if it is wider than this many ems.
    pub(super) fn shortened(self, text: Rich, room: f64) -> Rich {
        // Only pdflatex prints code points, so no character is cut on their account.
        let face = if self == Self::Tex { Self::Browser } else { self };
        if face.width(&text) <= room + 0.01 {
            return text;
        }
        let width = |c: char| face.width(&Rich::plain(c.encode_utf8(&mut [0; 4])));
        // Labels that differ often do so only at one end, so both ends stay.
        let (plain, mut used) = (text.to_plain(), width('…'));
        let (mut start, mut end, mut rest) = (String::new(), Vec::new(), plain.chars());
        loop {
            let is_end = end.len() < start.chars().count();
            let Some(c) = (if is_end { rest.next_back() } else { rest.next() }) else { break };
            used += width(c);
            match (used <= room, is_end) {
                (false, _) => break,
                (true, true) => end.push(c),
                (true, false) => start.push(c),
            }
        }
        Rich::plain(&start).then_text("…").then_text(&String::from_iter(end.into_iter().rev()))
    }
}

/// The width of the text in ems, from that of each character.
fn estimate(text: &Rich, width_of: fn(char) -> f64) -> f64 {
    let runs = text.runs().into_iter().map(|run| {
        let scale = if run.level == Level::Base { 1.0 } else { 0.8 };
        scale * run.text.chars().map(width_of).sum::<f64>()
    });
    runs.sum()
}

/// Roughly the width in ems of a character in a book face.
fn book_width(c: char) -> f64 {
    /// Latin Modern is this much wider than the built-in fonts, which are like Times.
    const WIDER: f64 = 1.1;
    let usual = text_width(c.encode_utf8(&mut [0; 4]));
    match lettering::character_width(c) {
        _ if c.is_ascii() && c != '@' => usual,
        Some(width) => usual.max(WIDER * width),
        // The fonts of other scripts are unknown. An emoji is a little wider than an em.
        None if c >= '\u{1f000}' => 1.25,
        None => [0.0, 0.75, 1.0][c.width().unwrap_or(1).min(2)],
    }
}
