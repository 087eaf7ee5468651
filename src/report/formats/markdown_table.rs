//! Prepares a table for the Markdown templates `table.md` (GitHub) and `table.qmd` (pandoc and
//! Quarto).
//!
//! The cells are padded so that the table also lines up unrendered. For pandoc, the widths of the
//! columns matter too. It shares out the page by the number of dashes under each heading, and Word
//! breaks a word or a number that is wider than its column. So each column gets at least the room
//! of its widest word, and a table whose words do not fit side by side is cut into *blocks* of
//! columns.
//!
//! A *stub* is a label at the left of a row, a *head* is a column heading, and the *rule* is the
//! line of dashes under the heads. A *panel* is a group of rows under a title. Widths are in *ems*,
//! which are multiples of the font size, except that padding is counted in characters.

use std::ops::Range;

use serde_json::{Value as Json, json};
use unicode_width::UnicodeWidthStr;

use super::markdown::Dialect;
use super::plain::{self, Alignment, padded};
use super::{github, pandoc};
use crate::document::RichText;
use crate::report::styled_table::{AlignedNumber, StyledTable, TableEntry};

/// The ems in a centimetre of the 12-point type of pandoc's Word files.
const EMS_PER_CM: f64 = 72.0 / 2.54 / 12.0;
/// How many times wider than the estimate text may be, in a font such as DejaVu Serif that stands
/// in for a missing one.
const WIDE_FONT_FACTOR: f64 = 1.3;
/// The margins of a cell together, in ems.
const PADDING: f64 = 1.0;
/// Pandoc heeds the dashes only in a table with lines of more than this many characters.
const LINE_LENGTH: f64 = 72.0;
/// The total width of the equal columns that pandoc gives Word when it ignores the dashes.
const EQUAL_COLUMNS_WIDTH: f64 = 33.0;
/// The width beyond which the text of a cell is expected to wrap.
const WIDEST_TEXT: f64 = 14.0;

impl Dialect {
    /// The table's variables that only Markdown has. `page_width` is in centimetres.
    ///
    /// Markdown has one line of heads, and no cell can span columns. So the heads of all levels
    /// above a column are joined: "n = 64: Size". The variables describe the whole table. For
    /// pandoc, `blocks` also has the same variables for each block.
    pub(crate) fn variables(self, table: &StyledTable, page_width: f64) -> Json {
        let all = 0..table.heads.len();
        if self == Self::GitHub {
            return self.block_variables(table, &all, None);
        }
        let widths = PandocWidths::new(table, page_width * EMS_PER_CM);
        let block = |columns: &Range<usize>| {
            self.block_variables(table, columns, Some(&widths.dashes(columns)))
        };
        let mut variables = block(&all);
        variables["blocks"] =
            table.blocks(|columns| widths.fit(columns)).iter().map(block).collect();
        variables
    }

    /// The variables for the row labels and these columns. `dashes` gives the length of the rule
    /// under each; without it, the rule is as wide as the cells.
    fn block_variables(
        self,
        table: &StyledTable,
        columns: &Range<usize>,
        dashes: Option<&[usize]>,
    ) -> Json {
        let mut lines = self.cells(table, columns);
        let mut rule = Vec::new();
        for column in 0..lines[0].len() {
            let widest = lines.iter().map(|line| line[column].width()).fold(3, usize::max);
            let length = dashes.map_or(widest, |dashes| dashes[column]);
            let (strokes, width) = ("-".repeat(length - 1), widest.max(length));
            let (alignment, marked) = if column < table.stub_heads.len() {
                (Alignment::Left, format!(":{strokes}"))
            } else {
                (Alignment::Right, format!("{strokes}:"))
            };
            for line in &mut lines {
                line[column] = padded(&line[column], width, alignment);
            }
            rule.push(padded(&marked, width, alignment));
        }
        json!({ "head": lines[0], "rule": rule, "rows": lines[1..] })
    }

    /// The Markdown of each cell, for the row labels and these columns: first the line of headings,
    /// and then each line of the body.
    fn cells(self, table: &StyledTable, columns: &Range<usize>) -> Vec<Vec<String>> {
        let stub_heads = table.stub_heads.iter().map(|head| self.in_cell(head));
        let heads =
            table.heads[columns.clone()].iter().map(|heads| self.in_cell(&joined_heads(heads)));
        let mut lines: Vec<Vec<String>> = vec![stub_heads.chain(heads).collect()];
        let number_widths: Vec<_> = columns
            .clone()
            .map(|column| plain::number_widths(table, column, |number| self.split_number(number)))
            .collect();
        for line in table.lines(&(0..table.rows.len()), columns) {
            if let Some(panel) = line.panel {
                let mut title = vec![self.in_cell(panel)];
                title.resize(lines[0].len(), String::new());
                lines.push(title);
            }
            let stubs = line.stubs.iter().map(|stub| stub.map(|text| self.in_cell(text)));
            let cells =
                line.entries.iter().zip(&number_widths).map(|(entry, widths)| match entry {
                    TableEntry::Blank => String::new(),
                    TableEntry::Text(text) => self.in_cell(text),
                    TableEntry::Number(number) => {
                        plain::pad_around_point(self.split_number(number), *widths)
                    }
                });
            lines.push(stubs.map(Option::unwrap_or_default).chain(cells).collect());
        }
        lines
    }

    /// The Markdown of a number in two parts: before its decimal point, and from the point on. The
    /// second has its significance stars and its `tail` (signs of notes, and values beside it).
    fn split_number(self, aligned: &AlignedNumber) -> (String, String) {
        let bold = if aligned.bold { "**" } else { "" };
        let (stars, tail) = (r"\*".repeat(aligned.stars), self.in_cell(&aligned.tail));
        let number = if self == Self::GitHub { github::number } else { pandoc::number };
        (
            format!("{bold}{}", number(&aligned.before)),
            format!("{}{bold}{stars}{tail}", number(&aligned.after)),
        )
    }
}

/// A column's headings of all levels as one, such as "n = 64: Size".
fn joined_heads(heads: &[RichText]) -> RichText {
    match heads.split_last() {
        Some((lowest, above)) => RichText::join([&RichText::join(above, ", "), lowest], ": "),
        None => RichText::default(),
    }
}

/// The room that a column needs, in ems.
#[derive(Clone, Copy)]
struct ColumnNeed {
    /// The width at which no word, number or formula is broken.
    least: f64,
    /// The width at which only the head and long texts wrap.
    preferred: f64,
}

impl ColumnNeed {
    /// Measures a column from its heading and its cells. A heading is expected to take two lines.
    fn new(head: &RichText, cells: impl Iterator<Item = RichText>) -> Self {
        let (mut word, mut whole) = (head.widest_word(), head.width() / 2.0);
        for cell in cells {
            // An interval such as "[1895, 1902]" counts as one word.
            (word, whole) =
                (word.max(cell.with_whole_intervals().widest_word()), whole.max(cell.width()));
        }
        let room = |ems: f64| WIDE_FONT_FACTOR * ems + PADDING;
        Self { least: room(word), preferred: room(whole.min(WIDEST_TEXT).max(word)) }
    }
}

/// What the columns of a table need, and the width of the page, in ems.
struct PandocWidths {
    stubs: Vec<ColumnNeed>,
    columns: Vec<ColumnNeed>,
    page: f64,
}

impl PandocWidths {
    fn new(table: &StyledTable, page: f64) -> Self {
        let lines = table.lines(&(0..table.rows.len()), &(0..table.heads.len()));
        let stub = |(index, head): (usize, &RichText)| {
            // The title of a panel stands in the first column.
            let titles = lines.iter().filter_map(|line| line.panel).filter(|_| index == 0);
            ColumnNeed::new(
                head,
                lines.iter().filter_map(|line| line.stubs[index]).chain(titles).cloned(),
            )
        };
        let column = |(index, heads): (usize, &Vec<RichText>)| {
            let cells = table.entries(index).filter_map(|entry| match entry {
                TableEntry::Number(number) => Some(number.to_text()),
                other => other.text().cloned(),
            });
            ColumnNeed::new(&joined_heads(heads), cells)
        };
        Self {
            stubs: table.stub_heads.iter().enumerate().map(stub).collect(),
            columns: table.heads.iter().enumerate().map(column).collect(),
            page,
        }
    }

    /// What each column of row labels needs, and then each of these columns.
    fn needs(&self, columns: &Range<usize>) -> impl Iterator<Item = &ColumnNeed> {
        self.stubs.iter().chain(&self.columns[columns.clone()])
    }

    /// True if the stubs and these columns can stand side by side with no word broken, or if the
    /// stubs take so much of the page that cutting the table would not help.
    fn fit(&self, columns: &Range<usize>) -> bool {
        let least =
            |columns: &Range<usize>| self.needs(columns).map(|need| need.least).sum::<f64>();
        least(columns) <= self.page || least(&(0..0)) > 0.75 * self.page
    }

    /// The length of the rule under each stub and each of these columns.
    fn dashes(&self, columns: &Range<usize>) -> Vec<usize> {
        let needs: Vec<ColumnNeed> = self.needs(columns).copied().collect();
        let least: f64 = needs.iter().map(|need| need.least).sum();
        let preferred: f64 = needs.iter().map(|need| need.preferred).sum();
        // Each column gets its least width, and the same `share` of what it would prefer beyond
        // that. The share is as large as the page allows, up to 1.
        let share = if preferred <= self.page.max(least) {
            1.0
        } else {
            (self.page - least).max(0.0) / (preferred - least)
        };
        let widths = needs.iter().map(|need| need.least + share * (need.preferred - need.least));
        let widest = needs.iter().map(|need| need.least).fold(0.0, f64::max);
        // If equal columns would break no word, few dashes are written, so that pandoc ignores them
        // and leaves the table narrow. Otherwise they must make a line longer than `LINE_LENGTH`.
        let dashes_per_em =
            if widest * needs.len() as f64 <= EQUAL_COLUMNS_WIDTH && preferred < self.page {
                1.5
            } else {
                (1.25 * LINE_LENGTH / widths.clone().sum::<f64>()).max(2.0)
            };
        widths.map(|width| ((dashes_per_em * width).ceil() as usize).clamp(3, 200)).collect()
    }
}
