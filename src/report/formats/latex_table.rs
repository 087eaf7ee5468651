//! Fits a table to the page, and gives the LaTeX template its parts.
//!
//! A table that is too wide first loses the air between its columns and wraps its long heads, then
//! takes smaller type, and at last is cut into blocks that stand one above another. One that is too
//! long continues on further pages. Widths are estimates, so the template shrinks what still sticks out.

use std::ops::Range;

use serde_json::{Value as Json, json};

use super::latex::inline;
use crate::document::Float;
use crate::document::markup::tex::math_number;
use crate::document::markup::{Rich, text_width};
use crate::report::page::Page;
use crate::report::sheet::{Aligned, Entry, Line, Sheet};

/// The lines of a page, caption and notes included.
const PAGE_LINES: usize = 52;
/// The lines in a centimetre, for a page that is turned.
const LINES_PER_CM: f64 = 2.2;
/// Text wider than this, in ems, or than half the room, wraps in its column.
const WIDEST_TEXT: f64 = 22.0;
/// The ems in a centimetre of `\small` and of `\footnotesize` type, in an 11-point document.
const SMALL_EMS: f64 = 2.845;
const FOOTNOTE_EMS: f64 = 3.07;
/// How much wider than the text a table may be, and be shrunk rather than cut.
const SHRINKABLE: f64 = 1.12;
/// The share of the text's width that a table with long notes is spread to, and the least in ems.
const NOTED_WIDTH: (f64, f64) = (0.52, 22.0);

/// Whether the table can stand whole in so many centimetres.
pub(crate) fn fits(sheet: &Sheet, width: f64) -> bool {
    Measure::new(sheet, true, WIDEST_TEXT).width(&(0..sheet.heads.len())) <= width * FOOTNOTE_EMS
}

/// The table's variables that only LaTeX has. `text_width` is in centimetres.
pub(crate) fn variables(sheet: &Sheet, page: Page, text_width: f64) -> Json {
    let (small, footnote) = (page.width * SMALL_EMS, page.width * FOOTNOTE_EMS);
    let widest_text =
        if fits(sheet, page.width) { WIDEST_TEXT } else { WIDEST_TEXT.min((small / 2.0).floor()) };
    let [loose, tight] = [false, true].map(|tight| Measure::new(sheet, tight, widest_text));
    let blocks = sheet.blocks(|columns| tight.width(columns) <= footnote * SHRINKABLE);
    let noted = (NOTED_WIDTH.0 * small).max(NOTED_WIDTH.1.min(0.95 * small));
    let mut measure =
        if blocks.iter().all(|columns| loose.width(columns) <= small) { loose } else { tight };
    let widest = blocks.iter().map(|columns| measure.width(columns)).fold(0.0, f64::max);

    let lines_of = |ems: f64| (ems / widest.clamp(noted, small)).ceil() as usize;
    let notes: f64 = sheet.notes.iter().map(Rich::width).sum();
    let reserved = 2 + (sheet.caption.width() / (0.8 * small)).ceil() as usize + lines_of(notes);
    let is_small = widest <= small;
    // A narrow table is spread out, so that its notes can be as wide as it is and take few lines.
    // A tight one gets back what air there is room for.
    let wanted = match measure.tight {
        true => 0.96 * if is_small { small } else { footnote },
        false => notes.min(noted),
    };
    let (lacking, count) = ((wanted - widest).max(0.0), measure.stubs.len() + blocks[0].len());
    let spread = (lacking / count as f64).min(if measure.tight { 0.6 } else { 1.2 });
    if !measure.tight {
        measure.after_stubs = (lacking - spread * count as f64).min(9.0);
    }
    let room = match page.float {
        Float::Bare => usize::MAX,
        Float::Landscape => ((text_width * LINES_PER_CM) as usize).saturating_sub(reserved).max(12),
        Float::Column | Float::Wide => PAGE_LINES.saturating_sub(reserved).max(20),
    };
    let head_lines = sheet.depth() + 2;

    let mut pages: Vec<Vec<Json>> = Vec::new();
    let mut free = 0.0;
    let wrapped = |row| wrapped_lines(sheet, row, widest_text);
    for rows in sheet.pages((room.saturating_sub(head_lines)) as f64, wrapped) {
        let height = sheet.height(&rows, wrapped) + head_lines as f64;
        for columns in &blocks {
            if height > free {
                pages.push(Vec::new());
                free = room as f64;
            }
            free -= height;
            pages.last_mut().into_iter().for_each(|page| page.push(measure.block(&rows, columns)));
        }
    }
    json!({
        "pages": pages,
        "size": if is_small { "small" } else { "footnotesize" },
        "column_gap": (5.0 * spread) as usize + if measure.tight { 3 } else { 6 },
        "reserved_lines": reserved,
    })
}

/// The lines that a row gains because its text wraps.
fn wrapped_lines(sheet: &Sheet, row: usize, widest_text: f64) -> f64 {
    let row = &sheet.rows[row];
    let texts = row.stubs.iter().chain(row.lines.iter().flatten().filter_map(Entry::text));
    texts.map(|text| (text.width() / widest_text).floor()).fold(0.0, f64::max)
}

/// The widths of a table's columns, in ems.
struct Measure<'a> {
    sheet: &'a Sheet,
    tight: bool,
    widest_text: f64,
    stubs: Vec<f64>,
    /// Further air between the stubs and the other columns.
    after_stubs: f64,
    columns: Vec<Column>,
}

struct Column {
    /// The digits' worth of room on either side of the decimal point, if the column has numbers.
    digits: Option<(f64, f64)>,
    width: f64,
}

impl<'a> Measure<'a> {
    fn new(sheet: &'a Sheet, tight: bool, widest_text: f64) -> Self {
        let stub = |index: usize| {
            let texts = sheet.rows.iter().map(|row| &row.stubs[index]);
            texts.chain([&sheet.stub_heads[index]]).map(Rich::width).fold(0.0, f64::max)
        };
        let column = |index: usize| {
            let digits = sheet.extent(index, |number| {
                let bold = if number.bold { 1.16 } else { 1.0 };
                let after = text_width(number.after.trim_start_matches('.')) * bold;
                let stars = if number.stars > 0 { 0.1 + 0.43 * number.stars as f64 } else { 0.0 };
                (
                    text_width(&number.before.replace('-', "−")) * bold,
                    after + stars + number.tail.width(),
                )
            });
            let in_digits = |ems: f64| (ems / 0.5 - 0.01).ceil().max(0.0);
            let digits = digits.map(|(before, after)| (in_digits(before), in_digits(after)));
            let numbers = digits.map_or(0.0, |(before, after)| 0.5 * (before + after) + 0.28);
            let texts = sheet.entries(index).filter_map(Entry::text).map(Rich::width);
            let body = texts.fold(numbers, f64::max).min(widest_text);
            let head = sheet.heads[index].last().map_or(0.0, |head| head_width(head, body, tight));
            Column { digits, width: body.max(head) }
        };
        let stubs = (0..sheet.stub_heads.len()).map(stub).collect();
        Self {
            sheet,
            tight,
            widest_text,
            stubs,
            after_stubs: 0.0,
            columns: (0..sheet.heads.len()).map(column).collect(),
        }
    }

    fn gap(&self) -> f64 {
        if self.tight { 0.65 } else { 1.2 }
    }

    fn span(&self, columns: &Range<usize>) -> f64 {
        self.columns[columns.clone()].iter().map(|column| column.width + self.gap()).sum()
    }

    fn width(&self, columns: &Range<usize>) -> f64 {
        let stubs: f64 =
            self.stubs.iter().map(|stub| stub.min(self.widest_text) + self.gap()).sum();
        let line = |heads: &Vec<(Range<usize>, &Rich)>| -> f64 {
            let each = heads.iter().map(|(under, head)| {
                let room = self.span(under);
                room.max(head_width(head, room - self.gap(), self.tight) + self.gap())
            });
            each.sum()
        };
        stubs + self.sheet.header(columns).iter().map(line).fold(self.span(columns), f64::max)
    }

    fn block(&self, rows: &Range<usize>, columns: &Range<usize>) -> Json {
        let stub = |width: &f64| {
            if *width > self.widest_text {
                format!(">{{\\raggedright\\arraybackslash}}p{{{}em}}", self.widest_text)
            } else {
                "l".to_owned()
            }
        };
        let column = |column: &Column| match column.digits {
            Some((before, after)) => format!("D{{.}}{{.}}{{{before}.{after}}}"),
            None => "c".to_owned(),
        };
        let air = (self.after_stubs >= 0.5 && !self.stubs.is_empty())
            .then(|| format!("!{{\\hspace{{{:.1}em}}}}", self.after_stubs));
        let specification: Vec<String> = (self.stubs.iter().map(stub).chain(air))
            .chain(self.columns[columns.clone()].iter().map(column))
            .collect();
        let line = |line: Line<'_>| {
            let stubs = line.stubs.iter().map(|stub| stub.map(inline).unwrap_or_default());
            let cells = line.spanned().map(|(place, span, entry)| {
                cell(entry, span, &self.columns[columns.start + place], self.widest_text)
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
            "rows": self.sheet.lines(rows, columns).into_iter().map(line).collect::<Vec<_>>(),
        })
    }

    fn head(&self, columns: &Range<usize>) -> Vec<Json> {
        let header = self.sheet.header(columns);
        let line = |(level, heads): (usize, &Vec<(Range<usize>, &Rich)>)| {
            let is_last = level + 1 == header.len();
            let stub = |head| if is_last { inline(head) } else { String::new() };
            let mut cells: Vec<String> = self.sheet.stub_heads.iter().map(stub).collect();
            let mut rules = Vec::new();
            for (under, head) in heads {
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

/// The width to set a head in, over columns of width `room`: less than its own if it is to wrap.
fn head_width(head: &Rich, room: f64, tight: bool) -> f64 {
    let own = head.width();
    if own <= room.max(if tight { 7.0 } else { 12.0 }) {
        return own;
    }
    let longest_word = head.to_plain().split(' ').map(text_width).fold(0.0, f64::max);
    let wrapped = room.max(1.15 * longest_word).max(0.62 * own).min(WIDEST_TEXT.max(room));
    wrapped.min(own)
}

fn wrapped(text: &Rich, width: f64, anchor: char) -> String {
    if text.width() > width {
        format!("\\parbox[{anchor}]{{{width:.1}em}}{{\\centering\\strut {}\\strut}}", inline(text))
    } else {
        inline(text)
    }
}

fn cell(entry: &Entry, span: usize, column: &Column, widest_text: f64) -> String {
    let text = match entry {
        Entry::Blank if span == 1 => return String::new(),
        Entry::Blank => String::new(),
        Entry::Number(number) => return aligned(number),
        Entry::Text(text) if text.width() > widest_text => {
            wrapped(&text.with_whole_intervals(), widest_text, 't')
        }
        Entry::Text(text) => inline(text),
    };
    if column.digits.is_none() && span == 1 {
        text
    } else {
        format!("\\multicolumn{{{span}}}{{c}}{{{text}}}")
    }
}

/// A number for a `dcolumn` cell, which is in math mode and splits at the decimal point.
fn aligned(number: &Aligned) -> String {
    let part = |digits: &str| {
        let digits = math_number(digits).replace('[', "{[}");
        if number.bold && !digits.is_empty() { format!("\\mathbf{{{digits}}}") } else { digits }
    };
    let mut hanging = Rich::default();
    let mut tex = part(&number.before);
    let stars = "*".repeat(number.stars);
    match number.after.strip_prefix('.') {
        Some(decimals) => {
            tex += &format!(".{}", part(decimals));
            if number.stars > 0 {
                tex += &format!("^{{{stars}}}");
            }
        }
        // What follows a whole number would push it left, so it takes no room.
        None => hanging = Rich::plain(&number.after).then(&Rich::stars(number.stars)),
    }
    hanging = hanging.then(&number.tail);
    if !hanging.is_empty() {
        tex += &format!("\\makebox[0pt][l]{{{}}}", inline(&hanging));
    }
    tex
}
