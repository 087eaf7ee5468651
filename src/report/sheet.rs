//! A table set in the house style: numbers rounded, stars given, and notes complete.

use std::ops::Range;

use super::Style;
use crate::document::markup::{Rich, Span, Token};
use crate::document::number::percent;
use crate::document::{Brackets, Cell, Extra, Row, Table};

/// A table as every format writes it.
pub(crate) struct Sheet {
    pub(crate) caption: Rich,
    pub(crate) stub_heads: Vec<Rich>,
    /// For each column, its heads from the top down.
    pub(crate) heads: Vec<Vec<Rich>>,
    pub(crate) rows: Vec<SheetRow>,
    pub(crate) notes: Vec<Rich>,
    /// How many of the stubs make a group of rows, with air above it.
    grouping: usize,
}

pub(crate) struct SheetRow {
    panel: Rich,
    pub(crate) stubs: Vec<Rich>,
    /// The row's own line, and then those beneath it, each with an entry for every column.
    pub(crate) lines: Vec<Vec<Entry>>,
    /// For each column, the columns that its cell stands under, if several.
    spans: Vec<usize>,
    ruled: bool,
}

pub(crate) enum Entry {
    Blank,
    Text(Rich),
    Number(Aligned),
}

/// A number that lines up with the others in its column.
pub(crate) struct Aligned {
    /// What comes before the decimal point, such as `(-0`.
    pub(crate) before: String,
    /// The point and what follows it, such as `.25)`.
    pub(crate) after: String,
    pub(crate) stars: usize,
    pub(crate) bold: bool,
    /// Superscripts, and what stands beside the number.
    pub(crate) tail: Rich,
}

/// A line of the body.
pub(crate) struct Line<'a> {
    /// The title of the panel that starts here.
    pub(crate) panel: Option<&'a Rich>,
    /// Whether air, or a rule, stands above the line.
    pub(crate) gap: bool,
    pub(crate) rule: bool,
    /// The stubs, but for those that repeat the line above.
    pub(crate) stubs: Vec<Option<&'a Rich>>,
    pub(crate) entries: &'a [Entry],
    spans: &'a [usize],
}

impl Line<'_> {
    /// The entries that no other covers, each with its place and the columns that it spans.
    pub(crate) fn spanned(&self) -> impl Iterator<Item = (usize, usize, &Entry)> {
        let mut next = 0;
        std::iter::from_fn(move || {
            let (place, entry) = (next, self.entries.get(next)?);
            next = (place + self.spans[place].max(1)).min(self.entries.len());
            Some((place, next - place, entry))
        })
    }
}

impl Aligned {
    /// As text, which lines up with nothing.
    pub(crate) fn to_text(&self) -> Rich {
        let digits = Rich::number(format!("{}{}", self.before, self.after));
        let digits = if self.bold { digits.within(Span::Bold) } else { digits };
        digits.then(&Rich::stars(self.stars)).then(&self.tail)
    }
}

impl Entry {
    pub(crate) fn text(&self) -> Option<&Rich> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    fn of_cell(cell: &Cell, style: &Style) -> Self {
        let stars = stars(cell, style);
        let mut tail = Rich::join(&cell.superscripts, ",").within(Span::Superscript);
        for extra in &cell.beside {
            let (open, close) = brackets(extra);
            tail = tail
                .then_text(" ")
                .then_text(open)
                .then(&extra.content.write(style.digits()))
                .then_text(close);
        }
        match Self::new(cell.content.write(style.digits()), ("", "")) {
            Self::Blank if tail.is_empty() => Self::Blank,
            Self::Blank => Self::Text(tail),
            Self::Number(number) => {
                Self::Number(Aligned { stars, bold: cell.bold, tail, ..number })
            }
            Self::Text(text) => {
                let text = if cell.bold { text.within(Span::Bold) } else { text };
                Self::Text(text.then(&Rich::stars(stars)).then(&tail))
            }
        }
    }

    fn new(text: Rich, (open, close): (&str, &str)) -> Self {
        match text.tokens() {
            [] => Self::Blank,
            [Token::Number(number)] if !number.contains('e') => {
                let (whole, decimals) = number.split_at(number.find('.').unwrap_or(number.len()));
                let (before, after) = (format!("{open}{whole}"), format!("{decimals}{close}"));
                Self::Number(Aligned {
                    before,
                    after,
                    stars: 0,
                    bold: false,
                    tail: Rich::default(),
                })
            }
            _ => Self::Text(Rich::plain(open).then(&text).then_text(close)),
        }
    }
}

fn stars(cell: &Cell, style: &Style) -> usize {
    style.star_levels().iter().filter(|&&level| cell.p_value.is_some_and(|p| p < level)).count()
}

fn brackets(extra: &Extra) -> (&'static str, &'static str) {
    match extra.brackets {
        Brackets::Round => ("(", ")"),
        Brackets::Square => ("[", "]"),
        Brackets::Own => ("", ""),
    }
}

/// "*, ** and *** denote significance at the 10%, 5% and 1% levels."
fn star_note(levels: &[f64]) -> Rich {
    let signs: Vec<Rich> = (1..=levels.len()).map(Rich::stars).collect();
    let levels = crate::suggest::listing(levels.iter().copied().map(percent), "and");
    let (verb, noun) = if signs.len() == 1 { ("denotes", "level") } else { ("denote", "levels") };
    Rich::listing(&signs).then_text(&format!(" {verb} significance at the {levels} {noun}."))
}

impl Sheet {
    pub(crate) fn new(table: &Table, style: &Style) -> Self {
        let row = |row: &Row| {
            // Stars on 0.000 would hide both the sign and the size.
            let shown = |cell: &Cell| match stars(cell, style) {
                0 => cell.clone(),
                _ => cell.clone().visible(style.digits()),
            };
            let cells: Vec<Cell> = row.cells.iter().map(shown).collect();
            let depth = cells.iter().map(|cell| cell.beneath.len()).max().unwrap_or(0);
            let beneath = |line: usize| {
                let entry = |cell: &Cell| match cell.beneath.get(line) {
                    Some(extra) => Entry::new(extra.content.write(style.digits()), brackets(extra)),
                    None => Entry::Blank,
                };
                cells.iter().map(entry).collect()
            };
            let own = cells.iter().map(|cell| Entry::of_cell(cell, style)).collect();
            let mut lines: Vec<Vec<Entry>> =
                [own].into_iter().chain((0..depth).map(beneath)).collect();
            let spans: Vec<usize> = cells.iter().map(|cell| cell.span).collect();
            for (entry, _) in lines
                .iter_mut()
                .flat_map(|line| line.iter_mut().zip(&spans))
                .filter(|own| *own.1 > 1)
            {
                if let Entry::Number(number) = entry {
                    *entry = Entry::Text(number.to_text());
                }
            }
            SheetRow {
                panel: row.panel.clone(),
                stubs: row.stubs.clone(),
                lines,
                spans,
                ruled: row.ruled,
            }
        };
        let mut notes = table.notes.clone();
        let is_tested =
            table.rows.iter().flat_map(|row| &row.cells).any(|cell| cell.p_value.is_some());
        if is_tested && !style.star_levels().is_empty() {
            notes.push(star_note(style.star_levels()));
        }
        let mut sheet = Self {
            caption: table.caption.clone(),
            stub_heads: table.stub_heads.clone(),
            heads: table.heads.clone(),
            rows: table.rows.iter().map(row).collect(),
            notes,
            grouping: 0,
        };
        // A panel's title stands in the first stub, so there must be one.
        if sheet.stub_heads.is_empty() && sheet.rows.iter().any(|row| !row.panel.is_empty()) {
            sheet.stub_heads.push(Rich::default());
            sheet.rows.iter_mut().for_each(|row| row.stubs.push(Rich::default()));
        }
        sheet.letter_panels();
        (0..sheet.heads.len()).for_each(|column| sheet.centre_counts(column));
        let groups =
            |stubs: usize| (0..sheet.rows.len()).filter(|&row| sheet.shared(row) <= stubs).count();
        let is_roomy = |&stubs: &usize| 2 * groups(stubs) <= sheet.rows.len();
        sheet.grouping = (1..sheet.stub_heads.len()).rev().find(is_roomy).unwrap_or(0);
        sheet
    }

    /// Puts "Panel A:" before the title of the first panel, and so on, unless the script did.
    fn letter_panels(&mut self) {
        let panels: Vec<_> = self.rows.chunk_by_mut(|a, b| a.panel == b.panel).collect();
        let is_lettered = |rows: &&mut [SheetRow]| rows[0].panel.to_plain().starts_with("Panel");
        if !(2..=26).contains(&panels.len()) || panels.iter().any(is_lettered) {
            return;
        }
        for (letter, rows) in ('A'..='Z').zip(panels) {
            let opening = Rich::plain(&format!("Panel {letter}:")).within(Span::Italic);
            let title = opening.then_text(" ").then(&rows[0].panel);
            rows.iter_mut().for_each(|row| row.panel = title.clone());
        }
    }

    /// Among decimals, a count such as the number of observations is centred: it has no point to
    /// line up, and would hang out to the left.
    fn centre_counts(&mut self, column: usize) {
        let has_point =
            |entry: &Entry| matches!(entry, Entry::Number(own) if own.after.starts_with('.'));
        if !self.entries(column).any(has_point) {
            return;
        }
        for line in self.rows.iter_mut().flat_map(|row| &mut row.lines) {
            if let Entry::Number(count) = &line[column]
                && count.after.is_empty()
                && (count.stars, count.bold) == (0, false)
            {
                line[column] = Entry::Text(Rich::number(count.before.clone()).then(&count.tail));
            }
        }
    }

    /// The notes, for a format in which no cell can span columns.
    pub(crate) fn notes_without_spans(&self) -> Vec<Rich> {
        let has_spans = self.rows.iter().flat_map(|row| &row.spans).any(|span| *span > 1);
        let note =
            has_spans.then(|| Rich::plain("What holds for all regimes stands under the first."));
        self.notes.iter().cloned().chain(note).collect()
    }

    /// Whether a cut above this row would fall inside a group.
    pub(super) fn is_inside_group(&self, row: usize) -> bool {
        self.grouping > 0 && self.shared(row) > self.grouping
    }

    /// How much a row shares with the one above: 0 for nothing, 1 for the panel, and one more for each stub.
    pub(super) fn shared(&self, row: usize) -> usize {
        let (Some(above), own) = (self.rows[..row].last(), &self.rows[row]) else { return 0 };
        let stubs = above.stubs.iter().zip(&own.stubs).take_while(|(above, own)| above == own);
        if above.panel == own.panel { 1 + stubs.count() } else { 0 }
    }

    /// The lines of heads.
    pub(crate) fn depth(&self) -> usize {
        self.heads.first().map_or(0, Vec::len)
    }

    /// For each line of heads over these columns, each head and the columns that it spans.
    pub(crate) fn header(&self, columns: &Range<usize>) -> Vec<Vec<(Range<usize>, &Rich)>> {
        let line = |level: usize| {
            let mut start = columns.start;
            let spans = self.heads[columns.clone()]
                .chunk_by(|a, b| level + 1 < a.len() && a[..=level] == b[..=level]);
            let span = |heads: &[Vec<Rich>]| {
                start += heads.len();
                (start - heads.len()..start, &self.heads[start - 1][level])
            };
            spans.map(span).collect()
        };
        (0..self.depth()).map(line).collect()
    }

    pub(crate) fn entries(&self, column: usize) -> impl Iterator<Item = &Entry> {
        self.rows.iter().flat_map(|row| &row.lines).map(move |line| &line[column])
    }

    /// The most room that a column's numbers need before and after the point, if it has any.
    pub(crate) fn extent(
        &self,
        column: usize,
        room: impl Fn(&Aligned) -> (f64, f64),
    ) -> Option<(f64, f64)> {
        let rooms = self.entries(column).filter_map(|entry| match entry {
            Entry::Number(number) => Some(room(number)),
            _ => None,
        });
        rooms.reduce(|a, b| (a.0.max(b.0), a.1.max(b.1)))
    }

    /// The body of a part of the table.
    pub(crate) fn lines(&self, rows: &Range<usize>, columns: &Range<usize>) -> Vec<Line<'_>> {
        let mut lines = Vec::new();
        for (index, row) in self.rows.iter().enumerate().take(rows.end).skip(rows.start) {
            let is_first = index == rows.start;
            let shared = if is_first { 0 } else { self.shared(index) };
            let repeated = shared.saturating_sub(1).min(row.stubs.len().saturating_sub(1));
            for (number, entries) in row.lines.iter().enumerate() {
                let (opens, entries) = (number == 0, &entries[columns.clone()]);
                if !opens && entries.iter().all(|entry| matches!(entry, Entry::Blank)) {
                    continue;
                }
                let stubs = row.stubs.iter().enumerate();
                lines.push(Line {
                    panel: Some(&row.panel)
                        .filter(|panel| opens && shared == 0 && !panel.is_empty()),
                    gap: opens && !is_first && shared <= self.grouping,
                    rule: opens && !is_first && row.ruled,
                    stubs: stubs
                        .map(|(place, stub)| (opens && place >= repeated).then_some(stub))
                        .collect(),
                    entries,
                    spans: &row.spans[columns.clone()],
                });
            }
        }
        lines
    }

    /// The lines that a row takes, with the air and the title above it.
    pub(super) fn row_height(&self, row: usize) -> f64 {
        let shared = self.shared(row);
        let title = usize::from(shared == 0 && !self.rows[row].panel.is_empty());
        (self.rows[row].lines.len() + title) as f64
            + if shared <= self.grouping { 0.4 } else { 0.0 }
    }
}
