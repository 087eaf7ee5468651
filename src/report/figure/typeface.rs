//! Measures the labels of a figure in the fonts in which each output format prints them.
//!
//! The layout of a figure needs these widths to leave room for labels and to shorten those that are
//! too long. They are exact for the fonts that are compiled into the program, and estimates
//! otherwise. Widths are in *ems*, which are multiples of the font size. `lettering` measures text
//! in the built-in fonts, and `text_width` estimates it from a rough table for Latin Modern.

use unicode_width::UnicodeWidthChar;

use super::lettering;
use crate::document::RichText;
use crate::document::markup::{ScriptLevel, tex, text_width};

/// The fonts for which a figure is laid out.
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
    pub(super) fn width(self, text: &RichText) -> f64 {
        match self {
            Self::BuiltIn => lettering::width(text),
            Self::Browser => estimate(text, book_width),
            // pdflatex prints a character that it lacks as its code point, such as `[U+65E5]`.
            Self::Tex => estimate(text, |c| match tex::code_point(c) {
                Some(code_point) => text_width(&code_point),
                None => book_width(c),
            }),
        }
    }

    /// The text, with an ellipsis in place of its middle if it is wider than `room` ems. A
    /// shortened text loses its formatting.
    pub(super) fn shortened(self, text: RichText, room: f64) -> RichText {
        // pdflatex prints a character that it lacks as a long code point, but the other TeX engines
        // do not. So the text is cut by the widths that a browser would give it.
        let face = if self == Self::Tex { Self::Browser } else { self };
        if face.width(&text) <= room + 0.01 {
            return text;
        }
        let width = |c: char| face.width(&RichText::plain(c.encode_utf8(&mut [0; 4])));
        // Labels that differ often do so only at one end, so both ends stay. Characters are taken
        // from the front and the back in turn, until the room is used up.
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
        RichText::plain(&start).then_text("…").then_text(&String::from_iter(end.into_iter().rev()))
    }
}

/// The width of the text in ems, as the sum of `width_of` over its characters. Subscripts and
/// superscripts count for less.
fn estimate(text: &RichText, width_of: fn(char) -> f64) -> f64 {
    let runs = text.runs().into_iter().map(|run| {
        let scale = if run.level == ScriptLevel::Base { 1.0 } else { 0.8 };
        scale * run.text.chars().map(width_of).sum::<f64>()
    });
    runs.sum()
}

/// An estimate of a character's width in ems, in a serif font such as Latin Modern.
fn book_width(c: char) -> f64 {
    /// Latin Modern is this much wider than the built-in fonts, which are like Times.
    const WIDER: f64 = 1.1;
    let usual = text_width(c.encode_utf8(&mut [0; 4]));
    match lettering::character_width(c) {
        // The rough table is good enough for ASCII, except that it makes `@` too narrow.
        _ if c.is_ascii() && c != '@' => usual,
        Some(width) => usual.max(WIDER * width),
        // The built-in fonts lack the character. An emoji is a little wider than an em, and any
        // other goes by the columns that it takes in a terminal: 0, 1 or 2.
        None if c >= '\u{1f000}' => 1.25,
        None => [0.0, 0.75, 1.0][c.width().unwrap_or(1).min(2)],
    }
}
