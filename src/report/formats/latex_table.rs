//! Fits a table to a LaTeX page, and prepares the variables of the template `table.tex`.
//!
//! A table that is too wide is first set *tight*: with less space between its columns, and with
//! long headings wrapped. Next it takes a smaller font, and at last it is cut into *blocks* of
//! columns that stand one above another. A table that is too long continues on further pages. The
//! widths here are estimates, so the template shrinks whatever still sticks out.
//!
//! A *stub* is a label at the left of a row, and a *head* is a column heading; heads may stand in
//! several levels. A table that is not tight is *loose*. Widths are in *ems* (multiples of the font
//! size) unless they are said to be in centimetres, and heights are in lines of text.
//!
//! A number arrives split at its decimal point, into `before` and `after`. Significance `stars`
//! follow it, and then its `tail`: the signs of notes, and values that stand beside it.

use std::ops::Range;

use serde_json::{Value as Json, json};

use super::latex::inline;
use crate::document::Float;
use crate::document::markup::tex::math_number;
use crate::document::markup::{RichText, text_width};
use crate::report::page::PageArea;
use crate::report::styled_table::{
    AlignedNumber, BodyLine, ColumnHead, SpannedEntry, StyledTable, TableEntry,
};

/// The lines of a page, caption and notes included.
const PAGE_LINES: usize = 52;
/// The lines in a centimetre, for a table in landscape.
const LINES_PER_CM: f64 = 2.2;
/// The widest that the text of a cell may be before it wraps. In a table that does not fit, the
/// limit is half the available width if that is less.
const WIDEST_TEXT: f64 = 22.0;
/// The ems in a centimetre of `\small` type, in an 11-point document.
const SMALL_EMS_PER_CM: f64 = 2.845;
/// The ems in a centimetre of `\footnotesize` type, in an 11-point document.
const FOOTNOTE_EMS_PER_CM: f64 = 3.07;
/// A table up to this many times the available width is shrunk, and not cut into blocks.
const SHRINKABLE: f64 = 1.12;
/// The share of the available width to which a narrow table with long notes is spread.
const NOTES_SHARE: f64 = 0.52;
/// The least width to which such a table is spread, if there is room.
const NOTES_LEAST_WIDTH: f64 = 22.0;

/// Whether the table fits uncut into `width` centimetres, when set tight and in the smaller font.
pub(crate) fn fits(table: &StyledTable, width: f64) -> bool {
    LatexLayout::new(table, true, WIDEST_TEXT).width(&(0..table.heads.len()))
        <= width * FOOTNOTE_EMS_PER_CM
}

/// The variables that only the LaTeX template of a table has. `page` gives the width available to
/// the table in centimetres, and the kind of float that holds it. `text_width` is the width of the
/// document's text in centimetres, which limits the height of a table in landscape.
pub(crate) fn variables(table: &StyledTable, page: PageArea, text_width: f64) -> Json {
    // The available width, in ems of the usual font and of the smaller one.
    let (small_width, footnote_width) =
        (page.width * SMALL_EMS_PER_CM, page.width * FOOTNOTE_EMS_PER_CM);
    let widest_text = if fits(table, page.width) {
        WIDEST_TEXT
    } else {
        WIDEST_TEXT.min((small_width / 2.0).floor())
    };
    let [loose, tight] = [false, true].map(|tight| LatexLayout::new(table, tight, widest_text));
    // `table.blocks` divides the columns into ranges for which the test holds.
    let blocks = table.blocks(|columns| tight.width(columns) <= footnote_width * SHRINKABLE);
    let width_for_notes =
        (NOTES_SHARE * small_width).max(NOTES_LEAST_WIDTH.min(0.95 * small_width));
    let mut layout = if blocks.iter().all(|columns| loose.width(columns) <= small_width) {
        loose
    } else {
        tight
    };
    let widest = blocks.iter().map(|columns| layout.width(columns)).fold(0.0, f64::max);

    // The lines that a text of this width takes when it is set as wide as the table.
    let lines_of = |ems: f64| (ems / widest.clamp(width_for_notes, small_width)).ceil() as usize;
    let notes: f64 = table.notes.iter().map(RichText::width).sum();
    // These lines of each page are kept for the caption and the notes.
    let reserved_lines =
        2 + (table.caption.width() / (0.8 * small_width)).ceil() as usize + lines_of(notes);
    let is_small = widest <= small_width;
    // A narrow table is spread out, so that its notes can be as wide as it is and take few lines. A
    // tight one gets back as much space between its columns as there is room for.
    let wanted = match layout.tight {
        true => 0.96 * if is_small { small_width } else { footnote_width },
        false => notes.min(width_for_notes),
    };
    // The width that is lacking is spread over the gaps between the `count` columns, up to a limit.
    // A loose table puts up to 9 ems of the remainder after its stubs.
    let (lacking, count) = ((wanted - widest).max(0.0), layout.stubs.len() + blocks[0].len());
    let extra_gap = (lacking / count as f64).min(if layout.tight { 0.6 } else { 1.2 });
    if !layout.tight {
        layout.after_stubs = (lacking - extra_gap * count as f64).min(9.0);
    }
    let lines_per_page = match page.float {
        // A table without a float, as on a slide, is never cut into pages.
        Float::Bare => usize::MAX,
        Float::Landscape => {
            ((text_width * LINES_PER_CM) as usize).saturating_sub(reserved_lines).max(12)
        }
        Float::Column | Float::Wide => PAGE_LINES.saturating_sub(reserved_lines).max(20),
    };
    let head_lines = table.head_levels() + 2;

    // `table.pages` divides the rows into ranges that fit on a page. Each range makes one `tabular`
    // for each block of columns, and a page takes as many of those as it has room for.
    let mut pages: Vec<Vec<Json>> = Vec::new();
    let mut free_lines = 0.0;
    let wrapped = |row| wrapped_lines(table, row, widest_text);
    for rows in table.pages((lines_per_page.saturating_sub(head_lines)) as f64, wrapped) {
        let height = table.height(&rows, wrapped) + head_lines as f64;
        for columns in &blocks {
            if height > free_lines {
                pages.push(Vec::new());
                free_lines = lines_per_page as f64;
            }
            free_lines -= height;
            pages.last_mut().into_iter().for_each(|page| page.push(layout.block(&rows, columns)));
        }
    }
    json!({
        "pages": pages,
        "size": if is_small { "small" } else { "footnotesize" },
        // This is `\tabcolsep`, in points. It stands on both sides of a column, so each em (10
        // points) of extra gap adds 5.
        "column_gap": (5.0 * extra_gap) as usize + if layout.tight { 3 } else { 6 },
        "reserved_lines": reserved_lines,
    })
}

/// The lines that a row gains because its text wraps.
fn wrapped_lines(table: &StyledTable, row: usize, widest_text: f64) -> f64 {
    let row = &table.rows[row];
    let texts = row.stubs.iter().chain(row.lines.iter().flatten().filter_map(TableEntry::text));
    texts.map(|text| (text.width() / widest_text).floor()).fold(0.0, f64::max)
}

/// The widths of a table's columns, when it is set either loose or tight.
struct LatexLayout<'a> {
    table: &'a StyledTable,
    /// Whether the gaps between columns are narrow, and headings wrap sooner.
    tight: bool,
    /// The width beyond which the text of a cell wraps.
    widest_text: f64,
    /// The width of each column of row labels.
    stubs: Vec<f64>,
    /// Extra space between the row labels and the other columns.
    after_stubs: f64,
    columns: Vec<LatexColumn>,
}

/// One column of results.
struct LatexColumn {
    /// The room before and after the decimal point, counted in digits, if the column has numbers.
    /// These are the two arguments of a `D` column of the dcolumn package.
    digits: Option<(f64, f64)>,
    width: f64,
}

impl<'a> LatexLayout<'a> {
    fn new(table: &'a StyledTable, tight: bool, widest_text: f64) -> Self {
        let stub = |index: usize| {
            let texts = table.rows.iter().map(|row| &row.stubs[index]);
            texts.chain([&table.stub_heads[index]]).map(RichText::width).fold(0.0, f64::max)
        };
        let column = |index: usize| {
            let digits = table.number_widths(index, |number| {
                // Bold digits are 16% wider, and a star takes 0.43 ems.
                let bold = if number.bold { 1.16 } else { 1.0 };
                let after = text_width(number.after.trim_start_matches('.')) * bold;
                let stars = if number.stars > 0 { 0.1 + 0.43 * number.stars as f64 } else { 0.0 };
                (
                    text_width(&number.before.replace('-', "−")) * bold,
                    after + stars + number.tail.width(),
                )
            });
            // A digit is half an em wide, and the decimal point 0.28.
            let in_digits = |ems: f64| (ems / 0.5 - 0.01).ceil().max(0.0);
            let digits = digits.map(|(before, after)| (in_digits(before), in_digits(after)));
            let numbers = digits.map_or(0.0, |(before, after)| 0.5 * (before + after) + 0.28);
            let texts = table.entries(index).filter_map(TableEntry::text).map(RichText::width);
            let body = texts.fold(numbers, f64::max).min(widest_text);
            let head = table.heads[index].last().map_or(0.0, |head| head_width(head, body, tight));
            LatexColumn { digits, width: body.max(head) }
        };
        let stubs = (0..table.stub_heads.len()).map(stub).collect();
        Self {
            table,
            tight,
            widest_text,
            stubs,
            after_stubs: 0.0,
            columns: (0..table.heads.len()).map(column).collect(),
        }
    }

    /// The space between two columns.
    fn gap(&self) -> f64 {
        if self.tight { 0.65 } else { 1.2 }
    }

    /// The width of the contents of these columns, with a gap after each.
    fn span(&self, columns: &Range<usize>) -> f64 {
        self.columns[columns.clone()].iter().map(|column| column.width + self.gap()).sum()
    }

    /// The width of a block with the row labels and these columns, allowing for wide headings.
    fn width(&self, columns: &Range<usize>) -> f64 {
        let stubs: f64 =
            self.stubs.iter().map(|stub| stub.min(self.widest_text) + self.gap()).sum();
        let line = |heads: &Vec<ColumnHead<'_>>| -> f64 {
            let widths = heads.iter().map(|head| {
                let room = self.span(&head.columns);
                room.max(head_width(head.text, room - self.gap(), self.tight) + self.gap())
            });
            widths.sum()
        };
        stubs + self.table.header(columns).iter().map(line).fold(self.span(columns), f64::max)
    }

    /// The variables for one `tabular`, which shows these rows and columns.
    fn block(&self, rows: &Range<usize>, columns: &Range<usize>) -> Json {
        let stub = |width: &f64| {
            if *width > self.widest_text {
                format!(">{{\\raggedright\\arraybackslash}}p{{{}em}}", self.widest_text)
            } else {
                "l".to_owned()
            }
        };
        let column = |column: &LatexColumn| match column.digits {
            Some((before, after)) => format!("D{{.}}{{.}}{{{before}.{after}}}"),
            None => "c".to_owned(),
        };
        let extra_space = (self.after_stubs >= 0.5 && !self.stubs.is_empty())
            .then(|| format!("!{{\\hspace{{{:.1}em}}}}", self.after_stubs));
        let specification: Vec<String> = (self.stubs.iter().map(stub).chain(extra_space))
            .chain(self.columns[columns.clone()].iter().map(column))
            .collect();
        // Above a line may stand the title of a group of rows (`panel`), extra space (`gap`) or a
        // horizontal line (`rule`). `spanned` skips the cells that a wider cell covers.
        let line = |line: BodyLine<'_>| {
            let stubs = line.stubs.iter().map(|stub| stub.map(inline).unwrap_or_default());
            let cells = line.spanned().map(|SpannedEntry { start, span, entry }| {
                cell(entry, span, &self.columns[columns.start + start], self.widest_text)
            });
            json!({
                "panel": line.panel.map(inline),
                "gap": line.gap,
                "rule": line.rule,
                "cells": stubs.chain(cells).collect::<Vec<_>>(),
            })
        };
        json!({
            "columns": specification.join(" "),
            "column_count": self.stubs.len() + columns.len(),
            "head": self.head(columns),
            "rows": self.table.lines(rows, columns).into_iter().map(line).collect::<Vec<_>>(),
        })
    }

    /// The variables for each level of headings over these columns: its cells, and the ranges of
    /// the `\cmidrule`s under it.
    fn head(&self, columns: &Range<usize>) -> Vec<Json> {
        let header = self.table.header(columns);
        let line = |(level, heads): (usize, &Vec<ColumnHead<'_>>)| {
            let is_last = level + 1 == header.len();
            let stub = |head| if is_last { inline(head) } else { String::new() };
            let mut cells: Vec<String> = self.table.stub_heads.iter().map(stub).collect();
            let mut rules = Vec::new();
            for ColumnHead { columns: under, text: head } in heads {
                let width = head_width(head, self.span(under) - self.gap(), self.tight);
                let text = wrapped(head, width, 'b');
                cells.push(format!("\\multicolumn{{{}}}{{c}}{{{text}}}", under.len()));
                let first = self.stubs.len() + under.start - columns.start + 1;
                if !is_last && !head.is_empty() {
                    rules.push(format!("{first}-{}", first + under.len() - 1));
                }
            }
            json!({ "cells": cells, "rules": rules })
        };
        header.iter().enumerate().map(line).collect()
    }
}

/// The width in which to set a heading over columns of width `room`. It is less than the heading's
/// natural width if the heading is to wrap.
fn head_width(head: &RichText, room: f64, tight: bool) -> f64 {
    let natural = head.width();
    if natural <= room.max(if tight { 7.0 } else { 12.0 }) {
        return natural;
    }
    let longest_word = head.to_plain().split(' ').map(text_width).fold(0.0, f64::max);
    // At 62% of its natural width, a heading takes two lines.
    let wrapped = room.max(1.15 * longest_word).max(0.62 * natural).min(WIDEST_TEXT.max(room));
    wrapped.min(natural)
}

/// The text, in a centred `\parbox` if it is wider than `width`. `anchor` is `t` or `b`, for the
/// line of the box that is level with its neighbours.
fn wrapped(text: &RichText, width: f64, anchor: char) -> String {
    if text.width() > width {
        format!("\\parbox[{anchor}]{{{width:.1}em}}{{\\centering\\strut {}\\strut}}", inline(text))
    } else {
        inline(text)
    }
}

/// The LaTeX of one cell, which spans `span` columns. Text in a column of numbers needs a
/// `\multicolumn` to leave math mode.
fn cell(entry: &TableEntry, span: usize, column: &LatexColumn, widest_text: f64) -> String {
    let text = match entry {
        TableEntry::Blank if span == 1 => return String::new(),
        TableEntry::Blank => String::new(),
        TableEntry::Number(number) => return aligned(number),
        TableEntry::Text(text) if text.width() > widest_text => {
            wrapped(&text.with_whole_intervals(), widest_text, 't')
        }
        TableEntry::Text(text) => inline(text),
    };
    if column.digits.is_none() && span == 1 {
        text
    } else {
        format!("\\multicolumn{{{span}}}{{c}}{{{text}}}")
    }
}

/// A number for a `dcolumn` cell, which is in math mode and splits at the decimal point.
fn aligned(number: &AlignedNumber) -> String {
    let part = |digits: &str| {
        let digits = math_number(digits).replace('[', "{[}");
        if number.bold && !digits.is_empty() { format!("\\mathbf{{{digits}}}") } else { digits }
    };
    let mut hanging = RichText::default();
    let mut tex = part(&number.before);
    let stars = "*".repeat(number.stars);
    match number.after.strip_prefix('.') {
        Some(decimals) => {
            tex += &format!(".{}", part(decimals));
            if number.stars > 0 {
                tex += &format!("^{{{stars}}}");
            }
        }
        // Without a decimal point, dcolumn would count a closing bracket or stars as part of the
        // number, and push its digits left. So they hang in a box of no width, as the tail does.
        None => hanging = RichText::plain(&number.after).then(&RichText::stars(number.stars)),
    }
    hanging = hanging.then(&number.tail);
    if !hanging.is_empty() {
        tex += &format!("\\makebox[0pt][l]{{{}}}", inline(&hanging));
    }
    tex
}
