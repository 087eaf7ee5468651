//! Hides the data within a text from the Markdown parser, and puts it back afterwards.
//!
//! A script's [`Text`] is a list of *segments*: markup that the author wrote, and plain characters
//! or numbers that were inserted from data. A column called `a*b*c` must not turn italic, so each
//! inserted segment is replaced by a numbered placeholder before parsing. The readers of Markdown
//! (`inline.rs` and `prose.rs`) then restore the segments in whatever the parser gives them.

use pulldown_cmark::Options;

use crate::text::{Segment, Text};

/// A placeholder is the index of a hidden segment between `OPEN` and [`CLOSE`], which are
/// private-use characters.
const OPEN: char = '\u{e000}';
/// The character that ends a placeholder.
const CLOSE: char = '\u{e001}';

/// The extensions of Markdown that a script's text may use.
pub(super) const OPTIONS: Options =
    Options::ENABLE_MATH.union(Options::ENABLE_SMART_PUNCTUATION).union(Options::ENABLE_TABLES);

/// The markup of a text, with a placeholder for each of its other segments.
pub(super) struct MarkdownSource {
    pub(super) markdown: String,
    /// The segments that came from data, in the order of their placeholders.
    hidden: Vec<Segment>,
}

/// A part of some parsed markup, after the hidden segments have been put back.
pub(super) enum SourcePiece<'a> {
    /// Characters that the script's author wrote.
    Markup(&'a str),
    /// Characters that came from data.
    Plain(&'a str),
    /// A formatted number that the script inserted.
    Number(&'a str),
}

impl MarkdownSource {
    pub(super) fn new(text: &Text) -> Self {
        let mut source = Self { markdown: String::new(), hidden: Vec::new() };
        for segment in text.segments().iter() {
            match segment {
                Segment::Markup(markup) => {
                    // These two characters are dropped, so that markup cannot forge a placeholder.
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

    /// Splits an excerpt of the Markdown at its placeholders, and puts the hidden segments in their
    /// place.
    pub(super) fn pieces<'a>(&'a self, markup: &'a str) -> Vec<SourcePiece<'a>> {
        let mut parts = markup.split(OPEN);
        let mut pieces: Vec<_> = parts.next().map(SourcePiece::Markup).into_iter().collect();
        for part in parts {
            let (index, rest) = part.split_once(CLOSE).unwrap_or(("", part));
            pieces.extend(self.segment(index).map(|segment| match segment {
                Segment::Number(number) => SourcePiece::Number(number),
                other => SourcePiece::Plain(other.as_str()),
            }));
            pieces.push(SourcePiece::Markup(rest));
        }
        pieces
    }

    /// An excerpt of the Markdown as one string, with the hidden segments put back.
    pub(super) fn characters(&self, markup: &str) -> String {
        let pieces = self.pieces(markup).into_iter();
        pieces
            .map(
                |(SourcePiece::Markup(text)
                 | SourcePiece::Plain(text)
                 | SourcePiece::Number(text))| text,
            )
            .collect()
    }

    /// Whether a number, written or inserted, starts at this byte of the Markdown, as the 6 does in
    /// "$5 to US$6".
    pub(super) fn has_number_at(&self, offset: usize) -> bool {
        let rest = &self.markdown[offset..];
        match rest.strip_prefix(OPEN).and_then(|rest| rest.split_once(CLOSE)) {
            Some((index, _)) => matches!(self.segment(index), Some(Segment::Number(_))),
            None => rest.starts_with(|c: char| c.is_ascii_digit()),
        }
    }

    /// The hidden segment whose placeholder holds these digits.
    fn segment(&self, index: &str) -> Option<&Segment> {
        self.hidden.get(index.parse::<usize>().ok()?)
    }
}
