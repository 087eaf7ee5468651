//! A table as Markdown, with the widths that pandoc is to give its columns.
//!
//! Pandoc shares out the width of the page by the dashes under the heads, and Word breaks a word or a
//! number that is wider than its column. So each column gets at least the room of its widest word,
//! and a table whose words do not fit side by side is cut into blocks.

use std::ops::Range;

use serde_json::{Value as Json, json};
use unicode_width::UnicodeWidthStr;

use super::markdown::Dialect;
use super::plain::{self, Alignment, padded};
use super::{github, pandoc};
use crate::document::Rich;
use crate::report::sheet::{Aligned, Entry, Sheet};

/// The ems in a centimetre of the 12-point type of pandoc's Word files.
const EMS_PER_CM: f64 = 72.0 / 2.54 / 12.0;
/// How much wider than our estimate text may be, in a face such as DejaVu Serif that replaces a missing one.
const WIDE_FACE: f64 = 1.3;
/// The margins of a cell together, in ems.
const PADDING: f64 = 1.0;
/// Pandoc heeds the dashes only in a table whose lines are longer than this.
const LINE_LENGTH: f64 = 72.0;
/// Otherwise it gives Word equal columns, which share this many ems.
const EQUAL_COLUMNS_WIDTH: f64 = 33.0;
/// A longer text is expected to wrap. In ems.
const WIDEST_TEXT: f64 = 14.0;

impl Dialect {
    /// The table's variables that only Markdown has. `page_width` is in centimetres.
    ///
    /// Markdown has one line of heads and no spans, so each column's heads are joined: "n = 64: Size".
    pub(crate) fn variables(self, sheet: &Sheet, page_width: f64) -> Json {
        let all = 0..sheet.heads.len();
        if self == Self::GitHub {
            return self.block_variables(sheet, &all, None);
        }
        let widths = Widths::new(sheet, page_width * EMS_PER_CM);
        let block = |columns: &Range<usize>| {
            self.block_variables(sheet, columns, Some(&widths.dashes(columns)))
        };
        let mut variables = block(&all);
        variables["blocks"] =
            sheet.blocks(|columns| widths.fit(columns)).iter().map(block).collect();
        variables
    }

    /// The variables for the stubs and these columns. Without `dashes`, the rule is as wide as the cells.
    fn block_variables(
        self,
        sheet: &Sheet,
        columns: &Range<usize>,
        dashes: Option<&[usize]>,
    ) -> Json {
        let mut lines = self.cells(sheet, columns);
        let mut rule = Vec::new();
        for column in 0..lines[0].len() {
            let widest = lines.iter().map(|line| line[column].width()).fold(3, usize::max);
            let length = dashes.map_or(widest, |dashes| dashes[column]);
            let (strokes, width) = ("-".repeat(length - 1), widest.max(length));
            let (alignment, marked) = if column < sheet.stub_heads.len() {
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

    /// The line of heads and then each line of the body, for the stubs and these columns.
    fn cells(self, sheet: &Sheet, columns: &Range<usize>) -> Vec<Vec<String>> {
        let stub_heads = sheet.stub_heads.iter().map(|head| self.in_cell(head));
        let heads = sheet.heads[columns.clone()].iter().map(|heads| self.in_cell(&joined(heads)));
        let mut lines: Vec<Vec<String>> = vec![stub_heads.chain(heads).collect()];
        let extent = |column| plain::extent(sheet, column, |number| self.aligned(number));
        let extents: Vec<_> = columns.clone().map(extent).collect();
        for line in sheet.lines(&(0..sheet.rows.len()), columns) {
            if let Some(panel) = line.panel {
                let mut title = vec![self.in_cell(panel)];
                title.resize(lines[0].len(), String::new());
                lines.push(title);
            }
            let stubs = line.stubs.iter().map(|stub| stub.map(|text| self.in_cell(text)));
            let cells = line.entries.iter().zip(&extents).map(|(entry, extent)| match entry {
                Entry::Blank => String::new(),
                Entry::Text(text) => self.in_cell(text),
                Entry::Number(number) => plain::on_point(self.aligned(number), *extent),
            });
            lines.push(stubs.map(Option::unwrap_or_default).chain(cells).collect());
        }
        lines
    }

    /// A number's parts before and from its decimal point.
    fn aligned(self, aligned: &Aligned) -> (String, String) {
        let bold = if aligned.bold { "**" } else { "" };
        let (stars, tail) = (r"\*".repeat(aligned.stars), self.in_cell(&aligned.tail));
        let number = if self == Self::GitHub { github::number } else { pandoc::number };
        (
            format!("{bold}{}", number(&aligned.before)),
            format!("{}{bold}{stars}{tail}", number(&aligned.after)),
        )
    }
}

/// A column's heads as one.
fn joined(heads: &[Rich]) -> Rich {
    match heads.split_last() {
        Some((lowest, above)) => Rich::join([&Rich::join(above, ", "), lowest], ": "),
        None => Rich::default(),
    }
}

/// The room that a column needs, in ems.
#[derive(Clone, Copy)]
struct Need {
    /// The width at which no word, number or formula is broken.
    least: f64,
    /// The width at which only the head and long texts wrap.
    preferred: f64,
}

impl Need {
    fn new(head: &Rich, cells: impl Iterator<Item = Rich>) -> Self {
        let (mut word, mut whole) = (head.widest_word(), head.width() / 2.0);
        for cell in cells {
            (word, whole) =
                (word.max(cell.with_whole_intervals().widest_word()), whole.max(cell.width()));
        }
        let room = |ems: f64| WIDE_FACE * ems + PADDING;
        Self { least: room(word), preferred: room(whole.min(WIDEST_TEXT).max(word)) }
    }
}

/// What the columns of a table need, and the width of the page, in ems.
struct Widths {
    stubs: Vec<Need>,
    columns: Vec<Need>,
    page: f64,
}

impl Widths {
    fn new(sheet: &Sheet, page: f64) -> Self {
        let lines = sheet.lines(&(0..sheet.rows.len()), &(0..sheet.heads.len()));
        let stub = |(index, head): (usize, &Rich)| {
            // The title of a panel stands in the first column.
            let titles = lines.iter().filter_map(|line| line.panel).filter(|_| index == 0);
            Need::new(
                head,
                lines.iter().filter_map(|line| line.stubs[index]).chain(titles).cloned(),
            )
        };
        let column = |(index, heads): (usize, &Vec<Rich>)| {
            let cells = sheet.entries(index).filter_map(|entry| match entry {
                Entry::Number(number) => Some(number.to_text()),
                other => other.text().cloned(),
            });
            Need::new(&joined(heads), cells)
        };
        Self {
            stubs: sheet.stub_heads.iter().enumerate().map(stub).collect(),
            columns: sheet.heads.iter().enumerate().map(column).collect(),
            page,
        }
    }

    fn needs(&self, columns: &Range<usize>) -> impl Iterator<Item = &Need> {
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
        let needs: Vec<Need> = self.needs(columns).copied().collect();
        let least: f64 = needs.iter().map(|need| need.least).sum();
        let preferred: f64 = needs.iter().map(|need| need.preferred).sum();
        // What the page has to spare goes to the columns in proportion to what they would like.
        let share = if preferred <= self.page.max(least) {
            1.0
        } else {
            (self.page - least).max(0.0) / (preferred - least)
        };
        let widths = needs.iter().map(|need| need.least + share * (need.preferred - need.least));
        let widest = needs.iter().map(|need| need.least).fold(0.0, f64::max);
        // A table that suits equal columns keeps short lines, so that pandoc leaves it narrow.
        let per_em = if widest * needs.len() as f64 <= EQUAL_COLUMNS_WIDTH && preferred < self.page
        {
            1.5
        } else {
            (1.25 * LINE_LENGTH / widths.clone().sum::<f64>()).max(2.0)
        };
        widths.map(|width| ((per_em * width).ceil() as usize).clamp(3, 200)).collect()
    }
}
