//! The works that a report cites.

use std::fmt;

use super::formats::latex::escape;
use super::markup::{Rich, Span};
use crate::suggest::listing;

/// A work that a step implements.
#[derive(Debug)]
pub(crate) struct Reference {
    /// The BibTeX key.
    pub(crate) key: &'static str,
    /// Each as "Family, Given".
    pub(crate) authors: &'static [&'static str],
    pub(crate) year: u16,
    pub(crate) title: &'static str,
    pub(crate) venue: Venue,
}

#[derive(Debug)]
pub(crate) enum Venue {
    Journal { name: &'static str, volume: &'static str, pages: &'static str },
    Thesis { school: &'static str },
}

impl Reference {
    /// "Chang and Perron (2017)".
    pub(super) fn citation(&self) -> String {
        let families = self.authors.iter().map(|author| author.split(',').next().unwrap_or(author));
        format!("{} ({})", listing(families, "and"), self.year)
    }

    /// The entry in a list of references.
    pub(super) fn entry(&self) -> Rich {
        let author = |author: &&str| {
            let Some((family, given)) = author.split_once(", ") else {
                return (*author).to_owned();
            };
            let initial = |name: &str| name.chars().next().map(|letter| format!("{letter}."));
            let initials =
                |name: &str| name.split('-').filter_map(initial).collect::<Vec<_>>().join("-");
            format!("{family}, {}", given.split(' ').map(initials).collect::<Vec<_>>().join(" "))
        };
        let opening =
            format!("{} ({}). ", listing(self.authors.iter().map(author), "and"), self.year);
        let italic = |text| Rich::plain(text).within(Span::Italic);
        let stop = if self.title.ends_with(['?', '!']) { " " } else { ". " };
        let (opening, title) = (Rich::plain(&opening), self.title);
        match self.venue {
            Venue::Journal { name, volume, pages } => (opening.then_text(title).then_text(stop))
                .then(&italic(name))
                .then_text(&format!(" {volume}, {}.", pages.replace('-', "–"))),
            Venue::Thesis { school } => {
                opening.then(&italic(title)).then_text(&format!("{stop}PhD thesis, {school}."))
            }
        }
    }

    pub(super) fn bibtex(&self) -> String {
        let (kind, venue) = match self.venue {
            Venue::Journal { name, volume, pages } => (
                "article",
                vec![
                    ("journal", escape(name)),
                    ("volume", escape(volume)),
                    ("pages", pages.replace(['-', '–'], "--")),
                ],
            ),
            Venue::Thesis { school } => ("phdthesis", vec![("school", escape(school))]),
        };
        // Braces keep a style from lowering the capital of a name, or from cutting a letter in two.
        let word =
            |(index, word): (usize, &str)| match index > 0 && word.contains(char::is_uppercase) {
                true => format!("{{{}}}", escape(word)),
                false => escape(word),
            };
        let title: Vec<String> = self.title.split(' ').enumerate().map(word).collect();
        let letter =
            |c: char| if c.is_ascii() { c.to_string() } else { format!("{{\\relax {c}}}") };
        let authors = escape(&self.authors.join(" and ")).chars().map(letter).collect();
        let fields =
            [("author", authors), ("title", title.join(" ")), ("year", self.year.to_string())];
        let field = |(name, value): (&str, String)| format!("  {name} = {{{value}}},\n");
        let fields: String = fields.into_iter().chain(venue).map(field).collect();
        format!("@{kind}{{{},\n{fields}}}\n", self.key)
    }
}

impl fmt::Display for Reference {
    /// The whole reference as one line of plain text.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.entry().to_plain())
    }
}
