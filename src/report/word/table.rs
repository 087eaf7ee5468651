//! A table as Word's, with three rules, spanning heads, and heads that repeat on each page.
//!
//! Numbers line up by their indents. A decimal tab would look for a comma where that is the reader's mark.

use std::ops::Range;

use super::text::{KEEP, inline, paragraph};
use super::{Document, TWIPS_PER_CM};
use crate::document::Rich;
use crate::document::markup::text_width;
use crate::report::sheet::{Aligned, Entry, Line, Sheet};

pub(super) const UNDERLINE: &str =
    "<w:pBdr><w:bottom w:val=\"single\" w:sz=\"4\" w:space=\"1\" w:color=\"auto\"/></w:pBdr>";
const CENTRED: &str = "<w:jc w:val=\"center\"/>";
/// On each side of a cell, as in the style of tables.
const PADDING: f64 = 80.0;
/// Wider text wraps, in ems.
const WIDEST_TEXT: f64 = 18.0;
/// A table of more lines may run over a page.
const MOST_KEPT: usize = 36;

/// The width in ems of what a number has before its point, in Times.
fn lead(number: &Aligned) -> f64 {
    let width = |c: char| match c {
        '0'..='9' => 0.5,
        ',' => 0.25,
        '(' | '[' => 0.333,
        _ => 0.567,
    };
    number.before.chars().map(width).sum()
}

/// The widths of a table's columns in one size of type.
struct Measure<'a> {
    sheet: &'a Sheet,
    /// The paragraph style, and its em.
    style: &'static str,
    em: f64,
    stubs: Vec<f64>,
    columns: Vec<f64>,
    /// What each column's numbers need before and after the point.
    extents: Vec<(f64, f64)>,
}

impl<'a> Measure<'a> {
    fn new(sheet: &'a Sheet, is_tight: bool) -> Self {
        let (style, em) = if is_tight { ("SmallTableText", 180.0) } else { ("TableText", 200.0) };
        let padded = |ems: f64| em * (ems + 0.15) + 2.0 * PADDING;
        let widest = |texts: &mut dyn Iterator<Item = &Rich>| {
            texts.map(Rich::width).fold(0.0, f64::max).min(WIDEST_TEXT)
        };
        let stub = |(index, head): (usize, &'a Rich)| {
            padded(widest(&mut sheet.rows.iter().map(|row| &row.stubs[index]).chain([head])))
        };
        let room = |number: &Aligned| {
            (
                em * lead(number),
                em * (text_width(&number.after) + 0.5 * number.stars as f64 + number.tail.width()),
            )
        };
        let all = 0..sheet.heads.len();
        let extents: Vec<_> =
            all.clone().map(|column| sheet.extent(column, room).unwrap_or_default()).collect();
        let body = |(column, (before, after)): (usize, &(f64, f64))| {
            padded(
                widest(&mut sheet.entries(column).filter_map(Entry::text))
                    .max((before + after) / em),
            )
        };
        let mut columns: Vec<f64> = extents.iter().enumerate().map(body).collect();
        for (under, head) in sheet.header(&all).into_iter().rev().flatten() {
            let word =
                head.to_plain().split(' ').map(text_width).fold(0.0, f64::max).min(WIDEST_TEXT);
            let wraps = head.width() > if is_tight { 7.0 } else { 12.0 };
            let needed = padded(if wraps {
                word.max(0.6 * head.width()).min(WIDEST_TEXT)
            } else {
                head.width()
            });
            let lacking =
                (needed - columns[under.clone()].iter().sum::<f64>()).max(0.0) / under.len() as f64;
            columns[under].iter_mut().for_each(|width| *width += lacking);
        }
        let stubs = sheet.stub_heads.iter().enumerate().map(stub).collect();
        Self { sheet, style, em, stubs, columns, extents }
    }

    fn width(&self, columns: &Range<usize>) -> f64 {
        self.stubs.iter().chain(&self.columns[columns.clone()]).sum()
    }
}

impl Document<'_> {
    /// The table with its notes, in at most `width` centimetres.
    pub(super) fn table(&mut self, sheet: &Sheet, width: f64) {
        let room = if self.is_turned { self.measure() } else { width * TWIPS_PER_CM };
        let loose = Measure::new(sheet, false);
        let measure = if loose.width(&(0..sheet.heads.len())) <= room {
            loose
        } else {
            Measure::new(sheet, true)
        };
        let blocks = sheet.blocks(|columns| measure.width(columns) <= room);
        // A narrow table is spread out, so that its notes take few lines.
        let notes = measure.em * sheet.notes.iter().map(Rich::width).sum::<f64>();
        let least = notes.min(9.0 * TWIPS_PER_CM);
        let widest = blocks.iter().map(|columns| measure.width(columns)).fold(0.0, f64::max);
        let wanted = (1.12 * widest).max(least).min(room);
        for (index, columns) in blocks.iter().enumerate() {
            if index > 0 {
                self.body += &paragraph("Gap", "", "");
            }
            let own = measure.stubs.iter().chain(&measure.columns[columns.clone()]);
            let scale = (wanted / widest).min(room / measure.width(columns));
            let widths = own.map(|width| (width * scale).floor()).collect();
            self.body += &Part { measure: &measure, columns, widths }.xml();
        }
        self.notes(&sheet.notes, (self.measure() - wanted) / 2.0, "left");
    }
}

/// Some of a table's columns, after its stubs.
struct Part<'a> {
    measure: &'a Measure<'a>,
    columns: &'a Range<usize>,
    widths: Vec<f64>,
}

/// What the cells of a row share.
#[derive(Clone, Copy, Default)]
struct Look {
    is_head: bool,
    is_ruled: bool,
    has_gap: bool,
    is_kept: bool,
}

/// A cell: the columns that it spans, the properties of its paragraph that follow the spacing, and its runs.
struct Cell {
    span: usize,
    is_underlined: bool,
    settings: String,
    runs: String,
}

impl Cell {
    fn new(span: usize, settings: &str, text: Option<&Rich>) -> Self {
        Self {
            span,
            is_underlined: false,
            settings: settings.to_owned(),
            runs: text.map(inline).unwrap_or_default(),
        }
    }
}

impl Part<'_> {
    fn xml(&self) -> String {
        let sheet = self.measure.sheet;
        let grid: String =
            self.widths.iter().map(|width| format!("<w:gridCol w:w=\"{width}\"/>")).collect();
        let mut xml = format!(
            "<w:tbl><w:tblPr><w:tblStyle w:val=\"Results\"/><w:tblW w:w=\"{}\" w:type=\"dxa\"/>{CENTRED}\
             <w:tblLayout w:type=\"fixed\"/></w:tblPr><w:tblGrid>{grid}</w:tblGrid>\n",
            self.widths.iter().sum::<f64>()
        );
        let header = sheet.header(self.columns);
        for (level, heads) in header.iter().enumerate() {
            let is_last = level + 1 == header.len();
            let stubs =
                sheet.stub_heads.iter().map(|head| Cell::new(1, "", is_last.then_some(head)));
            let cells = heads.iter().map(|(under, head)| Cell {
                is_underlined: !is_last && !head.is_empty(),
                ..Cell::new(under.len(), CENTRED, Some(head))
            });
            xml += &self
                .row(stubs.chain(cells), Look { is_head: true, is_kept: true, ..Look::default() });
        }
        let lines = sheet.lines(&(0..sheet.rows.len()), self.columns);
        for (index, line) in lines.iter().enumerate() {
            // A standard error stays with its estimate, and the last line with the notes.
            let is_followed =
                lines.get(index + 1).is_none_or(|next| next.stubs.iter().all(Option::is_none));
            let is_ruled = line.rule || index == 0 && !header.is_empty();
            let is_kept = lines.len() <= MOST_KEPT || is_followed;
            let mut look =
                Look { is_head: false, is_ruled, has_gap: line.gap && !is_ruled, is_kept };
            if let Some(panel) = line.panel {
                let title = Cell::new(self.widths.len(), "", Some(panel));
                xml += &self.row([title].into_iter(), Look { is_kept: true, ..look });
                look = Look { is_kept, ..Look::default() };
            }
            let stubs = line.stubs.iter().map(|stub| Cell::new(1, "", *stub));
            xml += &self.row(stubs.chain(self.cells(line)), look);
        }
        xml + "</w:tbl>\n"
    }

    fn cells(&self, line: &Line<'_>) -> Vec<Cell> {
        let cell = |(place, span, entry): (usize, usize, &Entry)| {
            let Entry::Number(number) = entry else {
                return Cell::new(
                    span,
                    CENTRED,
                    entry.text().map(Rich::with_whole_intervals).as_ref(),
                );
            };
            let (before, after) = self.measure.extents[self.columns.start + place];
            let spare =
                self.widths[self.measure.stubs.len() + place] - 2.0 * PADDING - before - after;
            let indent = spare.max(0.0) / 2.0 + before - self.measure.em * lead(number);
            Cell::new(
                span,
                &format!("<w:ind w:left=\"{indent:.0}\" w:right=\"-{PADDING}\"/>"),
                Some(&number.to_text()),
            )
        };
        line.spanned().map(cell).collect()
    }

    fn row(&self, cells: impl Iterator<Item = Cell>, look: Look) -> String {
        let only = |flag: bool, xml: &'static str| if flag { xml } else { "" };
        let mut xml = format!(
            "<w:tr><w:trPr><w:cantSplit/>{}</w:trPr>",
            only(look.is_head, "<w:tblHeader/>")
        );
        let mut widths = self.widths.iter();
        for Cell { span, is_underlined, settings, runs } in cells {
            let settings = [
                only(look.is_kept, KEEP),
                only(is_underlined, UNDERLINE),
                only(look.has_gap, "<w:spacing w:before=\"120\"/>"),
                only(look.is_ruled || look.is_head, "<w:spacing w:before=\"50\"/>"),
                &settings,
            ];
            xml += &format!(
                "<w:tc><w:tcPr><w:tcW w:w=\"{}\" w:type=\"dxa\"/>{}{}{}</w:tcPr>{}</w:tc>",
                widths.by_ref().take(span).sum::<f64>(),
                if span > 1 { format!("<w:gridSpan w:val=\"{span}\"/>") } else { String::new() },
                only(
                    look.is_ruled,
                    "<w:tcBorders><w:top w:val=\"single\" w:sz=\"4\" w:space=\"0\" w:color=\"auto\"/></w:tcBorders>"
                ),
                only(look.is_head, "<w:vAlign w:val=\"bottom\"/>"),
                paragraph(self.measure.style, &settings.concat(), &runs).trim_end(),
            );
        }
        xml + "</w:tr>\n"
    }
}
