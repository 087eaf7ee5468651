//! Text made ready for the Markdown parser, which must never see what came from data.

use pulldown_cmark::Options;

use crate::text::{Segment, Text};

/// These private-use characters stand on either side of the index of a hidden segment.
const OPEN: char = '\u{e000}';
const CLOSE: char = '\u{e001}';

pub(super) const OPTIONS: Options =
    Options::ENABLE_MATH.union(Options::ENABLE_SMART_PUNCTUATION).union(Options::ENABLE_TABLES);

/// The markup of a text, with a placeholder for each of its other segments.
pub(super) struct Source {
    pub(super) markdown: String,
    hidden: Vec<Segment>,
}

/// A part of some parsed markup.
pub(super) enum Piece<'a> {
    Markup(&'a str),
    Plain(&'a str),
    Number(&'a str),
}

impl Source {
    pub(super) fn new(text: &Text) -> Self {
        let mut source = Self { markdown: String::new(), hidden: Vec::new() };
        for segment in text.segments().iter() {
            match segment {
                Segment::Markup(markup) => {
                    source.markdown.extend(markup.chars().filter(|c| ![OPEN, CLOSE].contains(c)));
                }
                other => {
                    source.markdown += &format!("{OPEN}{}{CLOSE}", source.hidden.len());
                    source.hidden.push(other.clone());
                }
            }
        }
        source
    }

    /// Some of the markup, with the hidden segments put back.
    pub(super) fn pieces<'a>(&'a self, markup: &'a str) -> Vec<Piece<'a>> {
        let mut parts = markup.split(OPEN);
        let mut pieces: Vec<_> = parts.next().map(Piece::Markup).into_iter().collect();
        for part in parts {
            let (index, rest) = part.split_once(CLOSE).unwrap_or(("", part));
            pieces.extend(self.segment(index).map(|segment| match segment {
                Segment::Number(number) => Piece::Number(number),
                other => Piece::Plain(other.as_str()),
            }));
            pieces.push(Piece::Markup(rest));
        }
        pieces
    }

    /// The characters that some of the markup stands for.
    pub(super) fn characters(&self, markup: &str) -> String {
        let pieces = self.pieces(markup).into_iter();
        pieces
            .map(|(Piece::Markup(text) | Piece::Plain(text) | Piece::Number(text))| text)
            .collect()
    }

    /// Whether a number starts at this byte, as the 6 does in "$5 to US$6".
    pub(super) fn has_number_at(&self, offset: usize) -> bool {
        let rest = &self.markdown[offset..];
        match rest.strip_prefix(OPEN).and_then(|rest| rest.split_once(CLOSE)) {
            Some((index, _)) => matches!(self.segment(index), Some(Segment::Number(_))),
            None => rest.starts_with(|c: char| c.is_ascii_digit()),
        }
    }

    fn segment(&self, index: &str) -> Option<&Segment> {
        self.hidden.get(index.parse::<usize>().ok()?)
    }
}
