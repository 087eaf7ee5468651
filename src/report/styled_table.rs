//! A table in the form in which it is printed: numbers rounded, significance stars assigned, and
//! notes complete.
//!
//! A [`ResultTable`] holds unrounded results. [`StyledTable::new`] applies the *house style* (the
//! user's settings for decimals and significance levels) to it once, and the writers of LaTeX,
//! HTML, Markdown, Word and terminal text all work from the result. `RichText` is text with
//! formatting that is independent of the output format, and its `then` appends to it.
//!
//! The words are those of typesetting. A *stub* is a label at the left of a row, and there may be
//! several columns of them; *column* by itself means a column of results. A *head* is a column
//! heading, and heads may stand in several levels. A *panel* is a run of rows under a common title,
//! and a *rule* is a horizontal line. One *row* may take several *lines*, as when a standard error
//! stands beneath its estimate.

use std::ops::Range;

use super::Style;
use crate::document::markup::{InlineSpan, RichText, RichToken};
use crate::document::number::percent;
use crate::document::{Brackets, ResultTable, SecondaryValue, TableCell, TableRow};

/// A table as every format prints it.
pub(crate) struct StyledTable {
    pub(crate) caption: RichText,
    /// The heading of each column of row labels.
    pub(crate) stub_heads: Vec<RichText>,
    /// For each column, its headings from the top level down.
    pub(crate) heads: Vec<Vec<RichText>>,
    pub(crate) rows: Vec<StyledRow>,
    pub(crate) notes: Vec<RichText>,
    /// The number of leading stubs in which the rows of a *group* agree, such as all the rows for
    /// one sample size. Extra space separates two groups. If it is 0, only the panels are
    /// separated.
    grouping_stubs: usize,
}

/// A row of a styled table.
pub(crate) struct StyledRow {
    /// The title of the row's panel, which is empty in a table without panels.
    panel: RichText,
    pub(crate) stubs: Vec<RichText>,
    /// The row's main line, and then the lines beneath it. Each has an entry for every column.
    pub(crate) lines: Vec<Vec<TableEntry>>,
    /// For each column, the number of columns that its cell spans. Both 0 and 1 mean a single
    /// column.
    spans: Vec<usize>,
    /// Whether a horizontal line stands above the row.
    ruled: bool,
}

/// What one line of a table shows in one column.
pub(crate) enum TableEntry {
    Blank,
    Text(RichText),
    Number(AlignedNumber),
}

/// A number that is split at its decimal point, so that it can line up with the others in its
/// column.
pub(crate) struct AlignedNumber {
    /// What comes before the decimal point, such as `(-0`.
    pub(crate) before: String,
    /// The point and what follows it, such as `.25)`.
    pub(crate) after: String,
    /// The number of significance stars.
    pub(crate) stars: usize,
    pub(crate) bold: bool,
    /// What follows the stars: raised signs that refer to notes, and secondary values, such as a
    /// standard error, that stand beside the number.
    pub(crate) tail: RichText,
}

/// A heading, with the columns that it stands over.
pub(crate) struct ColumnHead<'a> {
    pub(crate) columns: Range<usize>,
    pub(crate) text: &'a RichText,
}

/// An entry of a line, with the columns that it spans.
pub(crate) struct SpannedEntry<'a> {
    /// The index of the entry's first column, among the columns of the line.
    pub(crate) start: usize,
    /// The number of columns that the entry spans, which is at least 1.
    pub(crate) span: usize,
    pub(crate) entry: &'a TableEntry,
}

/// One printed line of a table's body, for some range of its columns.
pub(crate) struct BodyLine<'a> {
    /// The title of the panel that starts here.
    pub(crate) panel: Option<&'a RichText>,
    /// Whether extra space stands above the line.
    pub(crate) gap: bool,
    /// Whether a horizontal line stands above the line.
    pub(crate) rule: bool,
    /// The labels of the row. One is `None` where it is left blank: because it repeats the row
    /// above, or because this is not the first line of its row.
    pub(crate) stubs: Vec<Option<&'a RichText>>,
    pub(crate) entries: &'a [TableEntry],
    /// For each entry, the number of columns that it spans. Both 0 and 1 mean a single column.
    spans: &'a [usize],
}

impl BodyLine<'_> {
    /// The entries of the line, except those that a spanning entry covers.
    pub(crate) fn spanned(&self) -> impl Iterator<Item = SpannedEntry<'_>> {
        let mut next = 0;
        std::iter::from_fn(move || {
            let (start, entry) = (next, self.entries.get(next)?);
            next = (start + self.spans[start].max(1)).min(self.entries.len());
            Some(SpannedEntry { start, span: next - start, entry })
        })
    }
}

impl AlignedNumber {
    /// The number with its stars and its tail as one text, which is not aligned on the decimal
    /// point.
    pub(crate) fn to_text(&self) -> RichText {
        let digits = RichText::number(format!("{}{}", self.before, self.after));
        let digits = if self.bold { digits.within(InlineSpan::Bold) } else { digits };
        digits.then(&RichText::stars(self.stars)).then(&self.tail)
    }
}

impl TableEntry {
    /// The entry's text, unless it is blank or an aligned number.
    pub(crate) fn text(&self) -> Option<&RichText> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    /// The entry for a cell's main line: its rounded content, its stars and superscripts, and the
    /// secondary values that stand beside it.
    fn of_cell(cell: &TableCell, style: &Style) -> Self {
        let stars = stars(cell, style);
        let mut tail = RichText::join(&cell.superscripts, ",").within(InlineSpan::Superscript);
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
                Self::Number(AlignedNumber { stars, bold: cell.bold, tail, ..number })
            }
            Self::Text(text) => {
                let text = if cell.bold { text.within(InlineSpan::Bold) } else { text };
                Self::Text(text.then(&RichText::stars(stars)).then(&tail))
            }
        }
    }

    /// The entry for `text` between the brackets `open` and `close`. A single number without an
    /// exponent becomes an aligned number.
    fn new(text: RichText, (open, close): (&str, &str)) -> Self {
        match text.tokens() {
            [] => Self::Blank,
            [RichToken::Number(number)] if !number.contains('e') => {
                let (whole, decimals) = number.split_at(number.find('.').unwrap_or(number.len()));
                let (before, after) = (format!("{open}{whole}"), format!("{decimals}{close}"));
                Self::Number(AlignedNumber {
                    before,
                    after,
                    stars: 0,
                    bold: false,
                    tail: RichText::default(),
                })
            }
            _ => Self::Text(RichText::plain(open).then(&text).then_text(close)),
        }
    }
}

/// The number of a cell's stars: one for each significance level that its p-value is below.
fn stars(cell: &TableCell, style: &Style) -> usize {
    style.star_levels().iter().filter(|&&level| cell.p_value.is_some_and(|p| p < level)).count()
}

/// The opening and the closing bracket of a secondary value, such as a standard error.
fn brackets(extra: &SecondaryValue) -> (&'static str, &'static str) {
    match extra.brackets {
        Brackets::Round => ("(", ")"),
        Brackets::Square => ("[", "]"),
        // The value is an interval, whose text has its own brackets.
        Brackets::Included => ("", ""),
    }
}

/// The note that explains the stars, such as "*, ** and *** denote significance at the 10%, 5% and
/// 1% levels."
fn star_note(levels: &[f64]) -> RichText {
    let signs: Vec<RichText> = (1..=levels.len()).map(RichText::stars).collect();
    let levels = crate::suggest::listing(levels.iter().copied().map(percent), "and");
    let (verb, noun) = if signs.len() == 1 { ("denotes", "level") } else { ("denote", "levels") };
    RichText::listing(&signs).then_text(&format!(" {verb} significance at the {levels} {noun}."))
}

impl StyledTable {
    /// Applies the house style to a table.
    pub(crate) fn new(table: &ResultTable, style: &Style) -> Self {
        let row = |row: &TableRow| {
            // A number with stars gets enough decimals not to read 0.000, which would hide its sign
            // and size.
            let shown = |cell: &TableCell| match stars(cell, style) {
                0 => cell.clone(),
                _ => cell.clone().visible(style.digits()),
            };
            let cells: Vec<TableCell> = row.cells.iter().map(shown).collect();
            // The main line is followed by `depth` lines for the secondary values beneath the
            // cells.
            let depth = cells.iter().map(|cell| cell.beneath.len()).max().unwrap_or(0);
            let beneath = |line: usize| {
                let entry = |cell: &TableCell| match cell.beneath.get(line) {
                    Some(extra) => {
                        TableEntry::new(extra.content.write(style.digits()), brackets(extra))
                    }
                    None => TableEntry::Blank,
                };
                cells.iter().map(entry).collect()
            };
            let main_line = cells.iter().map(|cell| TableEntry::of_cell(cell, style)).collect();
            let mut lines: Vec<Vec<TableEntry>> =
                [main_line].into_iter().chain((0..depth).map(beneath)).collect();
            let spans: Vec<usize> = cells.iter().map(|cell| cell.span).collect();
            // A number that spans several columns has no column to line up with.
            for (entry, &span) in lines.iter_mut().flat_map(|line| line.iter_mut().zip(&spans)) {
                if span > 1
                    && let TableEntry::Number(number) = entry
                {
                    *entry = TableEntry::Text(number.to_text());
                }
            }
            StyledRow {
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
        let mut styled = Self {
            caption: table.caption.clone(),
            stub_heads: table.stub_heads.clone(),
            heads: table.heads.clone(),
            rows: table.rows.iter().map(row).collect(),
            notes,
            grouping_stubs: 0,
        };
        // A panel's title stands in the first stub, so there must be one.
        if styled.stub_heads.is_empty() && styled.rows.iter().any(|row| !row.panel.is_empty()) {
            styled.stub_heads.push(RichText::default());
            styled.rows.iter_mut().for_each(|row| row.stubs.push(RichText::default()));
        }
        styled.letter_panels();
        (0..styled.heads.len()).for_each(|column| styled.centre_counts(column));
        // Rows are grouped by as many stubs as leave two rows or more in the average group. A row
        // starts a group if it differs from the row above in its panel or in one of those stubs.
        // The last stub never counts.
        let groups = |stubs: usize| {
            (0..styled.rows.len()).filter(|&row| styled.shared_labels(row) <= stubs).count()
        };
        let has_large_groups = |&stubs: &usize| 2 * groups(stubs) <= styled.rows.len();
        styled.grouping_stubs =
            (1..styled.stub_heads.len()).rev().find(has_large_groups).unwrap_or(0);
        styled
    }

    /// Puts "Panel A:" before the title of the first panel, and so on, unless the script did.
    fn letter_panels(&mut self) {
        let panels: Vec<_> = self.rows.chunk_by_mut(|a, b| a.panel == b.panel).collect();
        let is_lettered = |rows: &&mut [StyledRow]| rows[0].panel.to_plain().starts_with("Panel");
        if !(2..=26).contains(&panels.len()) || panels.iter().any(is_lettered) {
            return;
        }
        for (letter, rows) in ('A'..='Z').zip(panels) {
            let opening = RichText::plain(&format!("Panel {letter}:")).within(InlineSpan::Italic);
            let title = opening.then_text(" ").then(&rows[0].panel);
            rows.iter_mut().for_each(|row| row.panel = title.clone());
        }
    }

    /// Turns the whole numbers in a column of decimals into centred text. A count such as the
    /// number of observations has no decimal point to line up, and would hang out to the left.
    fn centre_counts(&mut self, column: usize) {
        let has_point = |entry: &TableEntry| matches!(entry, TableEntry::Number(number) if number.after.starts_with('.'));
        if !self.entries(column).any(has_point) {
            return;
        }
        for line in self.rows.iter_mut().flat_map(|row| &mut row.lines) {
            if let TableEntry::Number(count) = &line[column]
                && count.after.is_empty()
                && (count.stars, count.bold) == (0, false)
            {
                line[column] =
                    TableEntry::Text(RichText::number(count.before.clone()).then(&count.tail));
            }
        }
    }

    /// The notes for a format in which no cell can span columns. Cells span columns only in the
    /// table of a model with breaks, which has a column for each *regime* (period between breaks).
    /// A value common to all regimes then stands in the first column, and a further note says so.
    pub(crate) fn notes_without_spans(&self) -> Vec<RichText> {
        let has_spans = self.rows.iter().flat_map(|row| &row.spans).any(|span| *span > 1);
        let note = has_spans
            .then(|| RichText::plain("What holds for all regimes stands under the first."));
        self.notes.iter().cloned().chain(note).collect()
    }

    /// Whether a page break above this row would fall inside a group of rows.
    pub(super) fn is_inside_group(&self, row: usize) -> bool {
        self.grouping_stubs > 0 && self.shared_labels(row) > self.grouping_stubs
    }

    /// How many labels a row shares with the row above: 0 if it starts a panel or the table, and
    /// otherwise 1 for the panel plus the number of leading stubs that are equal.
    pub(super) fn shared_labels(&self, row: usize) -> usize {
        let (Some(above), current) = (self.rows[..row].last(), &self.rows[row]) else { return 0 };
        let stubs =
            above.stubs.iter().zip(&current.stubs).take_while(|(above, current)| above == current);
        if above.panel == current.panel { 1 + stubs.count() } else { 0 }
    }

    /// The number of levels of column headings.
    pub(crate) fn head_levels(&self) -> usize {
        self.heads.first().map_or(0, Vec::len)
    }

    /// The headings over these columns, for each level from the top down. Neighbours are merged if
    /// they agree at that level and above, except at the lowest level.
    pub(crate) fn header(&self, columns: &Range<usize>) -> Vec<Vec<ColumnHead<'_>>> {
        let line = |level: usize| {
            let mut start = columns.start;
            let spans = self.heads[columns.clone()]
                .chunk_by(|a, b| level + 1 < a.len() && a[..=level] == b[..=level]);
            let span = |heads: &[Vec<RichText>]| {
                start += heads.len();
                ColumnHead {
                    columns: start - heads.len()..start,
                    text: &self.heads[start - 1][level],
                }
            };
            spans.map(span).collect()
        };
        (0..self.head_levels()).map(line).collect()
    }

    /// Every entry of a column, from the top down.
    pub(crate) fn entries(&self, column: usize) -> impl Iterator<Item = &TableEntry> {
        self.rows.iter().flat_map(|row| &row.lines).map(move |line| &line[column])
    }

    /// The greatest width that a column's numbers have before their decimal point, and the greatest
    /// from the point on. `measure` gives these two widths for one number. The result is `None` if
    /// the column has no aligned numbers.
    pub(crate) fn number_widths(
        &self,
        column: usize,
        measure: impl Fn(&AlignedNumber) -> (f64, f64),
    ) -> Option<(f64, f64)> {
        let widths = self.entries(column).filter_map(|entry| match entry {
            TableEntry::Number(number) => Some(measure(number)),
            _ => None,
        });
        widths.reduce(|(most_before, most_after), (before, after)| {
            (most_before.max(before), most_after.max(after))
        })
    }

    /// The printed lines for these rows and columns. The first row shows all its labels, since it
    /// may start a page. A line beneath a row is left out if it is blank in these columns.
    pub(crate) fn lines(&self, rows: &Range<usize>, columns: &Range<usize>) -> Vec<BodyLine<'_>> {
        let mut lines = Vec::new();
        for (index, row) in self.rows.iter().enumerate().take(rows.end).skip(rows.start) {
            let is_first = index == rows.start;
            let shared = if is_first { 0 } else { self.shared_labels(index) };
            // This many leading stubs are left blank. `shared` counts the panel too, hence the
            // first subtraction. The last stub is always shown, even if it repeats.
            let repeated = shared.saturating_sub(1).min(row.stubs.len().saturating_sub(1));
            for (number, entries) in row.lines.iter().enumerate() {
                let (starts_row, entries) = (number == 0, &entries[columns.clone()]);
                if !starts_row && entries.iter().all(|entry| matches!(entry, TableEntry::Blank)) {
                    continue;
                }
                let stubs = row.stubs.iter().enumerate();
                lines.push(BodyLine {
                    panel: Some(&row.panel)
                        .filter(|panel| starts_row && shared == 0 && !panel.is_empty()),
                    gap: starts_row && !is_first && shared <= self.grouping_stubs,
                    rule: starts_row && !is_first && row.ruled,
                    stubs: stubs
                        .map(|(place, stub)| (starts_row && place >= repeated).then_some(stub))
                        .collect(),
                    entries,
                    spans: &row.spans[columns.clone()],
                });
            }
        }
        lines
    }

    /// The height of a row in lines, with the panel title and the extra space that stand above it.
    pub(super) fn row_height(&self, row: usize) -> f64 {
        const GROUP_GAP: f64 = 0.4;
        let shared = self.shared_labels(row);
        let title = usize::from(shared == 0 && !self.rows[row].panel.is_empty());
        (self.rows[row].lines.len() + title) as f64
            + if shared <= self.grouping_stubs { GROUP_GAP } else { 0.0 }
    }
}
