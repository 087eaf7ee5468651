//! The papers that the methods come from, and how to write them in a report.
//!
//! `assets/bibliography.toml`, which is compiled in, lists them by BibTeX key. Each step (built-in
//! function of the script language) declares the keys that it cites. Reports and `fracpipe help`
//! look those up here, and write each as a citation, an entry in a list of references, or BibTeX.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::LazyLock;

use serde::Deserialize;

use crate::document::markup::tex::{bibtex_letter, escape};
use crate::document::markup::{InlineSpan, RichText};
use crate::suggest::listing;

/// Every work by its BibTeX key, parsed on first use.
static WORKS: LazyLock<BTreeMap<String, Reference>> = LazyLock::new(|| {
    let mut works: BTreeMap<String, Reference> =
        toml::from_str(include_str!("../assets/bibliography.toml"))
            .expect("the bibliography is well formed");
    works.iter_mut().for_each(|(key, work)| work.key.clone_from(key));
    works
});

/// A work that a step implements.
#[derive(Deserialize)]
pub(crate) struct Reference {
    /// The BibTeX key.
    #[serde(skip)]
    pub(crate) key: String,
    /// The authors, each written "Family, Given".
    pub(crate) authors: Vec<String>,
    pub(crate) year: u16,
    title: String,
    venue: Venue,
}

/// Where a work was published.
#[derive(Deserialize)]
#[serde(untagged)]
enum Venue {
    Journal { journal: String, volume: String, pages: String },
    Thesis { school: String },
}

impl Reference {
    /// The work with this key. It panics on an unknown key, which a test rules out by writing the
    /// reference page of every step.
    pub(crate) fn of(key: &str) -> &'static Self {
        WORKS.get(key).expect("a step cites only works of the bibliography")
    }

    /// The citation in running text, such as "Chang and Perron (2017)". Three or more authors are
    /// joined as "A, B and C".
    pub(crate) fn citation(&self) -> String {
        let families = self.authors.iter().map(|author| author.split(',').next().unwrap_or(author));
        format!("{} ({})", listing(families, "and"), self.year)
    }

    /// The entry in a list of references, with initials for given names, and with the journal or
    /// the title of a thesis in italics.
    pub(crate) fn entry(&self) -> RichText {
        let author = |author: &String| {
            let Some((family, given)) = author.split_once(", ") else {
                return author.clone();
            };
            let initial = |name: &str| name.chars().next().map(|letter| format!("{letter}."));
            let initials =
                |name: &str| name.split('-').filter_map(initial).collect::<Vec<_>>().join("-");
            format!("{family}, {}", given.split(' ').map(initials).collect::<Vec<_>>().join(" "))
        };
        let opening =
            format!("{} ({}). ", listing(self.authors.iter().map(author), "and"), self.year);
        let italic = |text| RichText::plain(text).within(InlineSpan::Italic);
        let stop = if self.title.ends_with(['?', '!']) { " " } else { ". " };
        let (opening, title) = (RichText::plain(&opening), self.title.as_str());
        match &self.venue {
            Venue::Journal { journal, volume, pages } => (opening.then_text(title).then_text(stop))
                .then(&italic(journal))
                .then_text(&format!(" {volume}, {}.", pages.replace('-', "–"))),
            Venue::Thesis { school } => {
                opening.then(&italic(title)).then_text(&format!("{stop}PhD thesis, {school}."))
            }
        }
    }

    /// The entry in a `.bib` file, with TeX's special characters escaped.
    pub(crate) fn bibtex(&self) -> String {
        let (kind, venue) = match &self.venue {
            Venue::Journal { journal, volume, pages } => (
                "article",
                vec![
                    ("journal", escape(journal)),
                    ("volume", escape(volume)),
                    ("pages", pages.replace(['-', '–'], "--")),
                ],
            ),
            // Biber and pandoc would read a bare "and" as separating two institutions.
            Venue::Thesis { school } => {
                ("phdthesis", vec![("school", escape(school).replace(" and ", " {and} "))])
            }
        };
        // Each word of the title that has a capital, other than the first word, goes in braces, so
        // that a bibliography style does not put a name in lower case.
        let word =
            |(index, word): (usize, &str)| match index > 0 && word.contains(char::is_uppercase) {
                true => format!("{{{}}}", escape(word)),
                false => escape(word),
            };
        let title: Vec<String> = self.title.split(' ').enumerate().map(word).collect();
        // An accented letter becomes a TeX command in braces, so that BibTeX keeps it whole when it
        // shortens a name to its initial.
        let authors = escape(&self.authors.join(" and ")).chars().map(bibtex_letter).collect();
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
