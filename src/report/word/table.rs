//! Writes a table of results as a Word table, with horizontal lines only, headings that span
//! columns, and headings that repeat on each page.
//!
//! Numbers line up on their decimal points by means of indents. A decimal tab stop would not do,
//! since Word looks for a comma if that is the reader's decimal mark. A table that is too wide
//! takes a smaller font, and is then cut into *blocks* of columns that stand one above another.
//!
//! The input is a `StyledTable`, whose numbers are already rounded. A *stub* is a label at the left
//! of a row, and a *head* is a column heading, of which there may be several levels. A *panel* is a
//! run of rows under a title. One row of the input may take several *lines*, as when a standard
//! error stands beneath its estimate, and each line becomes a row in Word. An `AlignedNumber` has
//! the text `before` its decimal point, the text from the point on (`after`), significance `stars`,
//! and a `tail` of any further text.
//!
//! Lengths are in *twips* (twentieths of a point), or where stated in *ems* (multiples of the font
//! size). The function `text_width` and `RichText::width` estimate widths in ems.

use std::ops::Range;

use super::text::{KEEP, inline, paragraph};
use super::{TWIPS_PER_CM, WordDocument};
use crate::document::RichText;
use crate::document::markup::text_width;
use crate::report::caveats::{WARNING_HEADS, WarningRow};
use crate::report::styled_table::{
    AlignedNumber, BodyLine, ColumnHead, SpannedEntry, StyledTable, TableEntry,
};

/// The property that draws a line under a paragraph.
pub(super) const UNDERLINE: &str =
    "<w:pBdr><w:bottom w:val=\"single\" w:sz=\"4\" w:space=\"1\" w:color=\"auto\"/></w:pBdr>";
const CENTRED: &str = "<w:jc w:val=\"center\"/>";
/// The margin on each side of a cell, which must match the table style in `styles.xml`.
const PADDING: f64 = 80.0;
/// The width in ems beyond which the text of a cell wraps.
const WIDEST_TEXT: f64 = 18.0;
/// A table of up to this many lines is kept on one page.
const MOST_LINES_KEPT_TOGETHER: usize = 36;

/// The shares of the text's width that the two columns of the table of warnings take.
const WARNING_COLUMN_SHARES: [f64; 2] = [0.36, 0.64];

/// The width in ems of the part of a number before its decimal point, in Times.
fn width_before_point(number: &AlignedNumber) -> f64 {
    let width = |c: char| match c {
        '0'..='9' => 0.5,
        ',' => 0.25,
        '(' | '[' => 0.333,
        _ => 0.567,
    };
    number.before.chars().map(width).sum()
}

/// The widths of a table's columns, at one font size.
struct WordLayout<'a> {
    table: &'a StyledTable,
    /// The name of the cells' paragraph style.
    style: &'static str,
    /// The font size of that style, in twips.
    em: f64,
    /// The width of each column of row labels.
    stubs: Vec<f64>,
    /// The width of each other column.
    columns: Vec<f64>,
    /// For each of those columns, the width of its numbers before the decimal point and from it on.
    number_widths: Vec<(f64, f64)>,
}

impl<'a> WordLayout<'a> {
    /// Measures a table at 10 points or, with `is_tight`, at 9 points and with headings that wrap
    /// sooner.
    fn new(table: &'a StyledTable, is_tight: bool) -> Self {
        let (style, em) = if is_tight { ("SmallTableText", 180.0) } else { ("TableText", 200.0) };
        // The width in twips of a cell whose text is `ems` wide, with 0.15 em to spare.
        let padded = |ems: f64| em * (ems + 0.15) + 2.0 * PADDING;
        let widest = |texts: &mut dyn Iterator<Item = &RichText>| {
            texts.map(RichText::width).fold(0.0, f64::max).min(WIDEST_TEXT)
        };
        let stub = |(index, head): (usize, &'a RichText)| {
            padded(widest(&mut table.rows.iter().map(|row| &row.stubs[index]).chain([head])))
        };
        let room = |number: &AlignedNumber| {
            (
                em * width_before_point(number),
                em * (text_width(&number.after) + 0.5 * number.stars as f64 + number.tail.width()),
            )
        };
        let all = 0..table.heads.len();
        let number_widths: Vec<_> = all
            .clone()
            .map(|column| table.number_widths(column, room).unwrap_or_default())
            .collect();
        let body = |(column, (before, after)): (usize, &(f64, f64))| {
            padded(
                widest(&mut table.entries(column).filter_map(TableEntry::text))
                    .max((before + after) / em),
            )
        };
        let mut columns: Vec<f64> = number_widths.iter().enumerate().map(body).collect();
        // Columns grow equally to hold their headings, from the lowest level up. A long heading may
        // wrap onto two lines, and then needs 60% of its width, or that of its longest word.
        for ColumnHead { columns: under, text: head } in
            table.header(&all).into_iter().rev().flatten()
        {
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
        let stubs = table.stub_heads.iter().enumerate().map(stub).collect();
        Self { table, style, em, stubs, columns, number_widths }
    }

    /// The width of a block with the row labels and these columns.
    fn width(&self, columns: &Range<usize>) -> f64 {
        self.stubs.iter().chain(&self.columns[columns.clone()]).sum()
    }
}

impl WordDocument<'_> {
    /// Appends a table with its notes, at most `width` centimetres wide. In landscape it may take
    /// the whole width of the text.
    pub(super) fn table(&mut self, table: &StyledTable, width: f64) {
        let room = if self.is_landscape { self.text_width() } else { width * TWIPS_PER_CM };
        let loose = WordLayout::new(table, false);
        let layout = if loose.width(&(0..table.heads.len())) <= room {
            loose
        } else {
            WordLayout::new(table, true)
        };
        let blocks = table.blocks(|columns| layout.width(columns) <= room);
        // A table is spread out by 12%, and a narrow one further, up to 9 cm, so that its notes
        // take few lines. `wanted` is the resulting width of the widest block.
        let notes = layout.em * table.notes.iter().map(RichText::width).sum::<f64>();
        let least = notes.min(9.0 * TWIPS_PER_CM);
        let widest = blocks.iter().map(|columns| layout.width(columns)).fold(0.0, f64::max);
        let wanted = (1.12 * widest).max(least).min(room);
        for (index, columns) in blocks.iter().enumerate() {
            if index > 0 {
                self.body += &paragraph("Gap", "", "");
            }
            let natural_widths = layout.stubs.iter().chain(&layout.columns[columns.clone()]);
            let scale = (wanted / widest).min(room / layout.width(columns));
            let widths = natural_widths.map(|width| (width * scale).floor()).collect();
            self.body += &WordTableBlock { layout: &layout, columns, widths }.xml();
        }
        // The notes are indented on both sides to the width of the table, which is centred.
        self.notes(&table.notes, (self.text_width() - wanted) / 2.0, "left");
    }

    /// Appends the table of warnings, whose cells are paragraphs that are set flush left.
    pub(super) fn warning_table(&mut self, rows: &[WarningRow]) {
        let widths = WARNING_COLUMN_SHARES.map(|share| (share * self.text_width()).floor());
        let row = |texts: [&RichText; 2], row_format| {
            let cells = texts.into_iter().map(|text| WordCell::new(1, "", Some(text)));
            row_xml(&widths, "SmallTableText", cells, row_format)
        };
        let head = RowFormat { is_head: true, keeps_with_next: true, ..RowFormat::default() };
        self.body += &opening_xml(&widths);
        self.body += &row(WARNING_HEADS.map(RichText::plain).each_ref(), head);
        for WarningRow { places, text, .. } in rows {
            self.body += &row([places, text], RowFormat { is_ruled: true, ..RowFormat::default() });
        }
        // A table must be followed by a paragraph.
        self.body += &format!("</w:tbl>\n{}", paragraph("Gap", "", ""));
    }
}

/// One Word table, which shows the row labels and some of the columns.
struct WordTableBlock<'a> {
    layout: &'a WordLayout<'a>,
    columns: &'a Range<usize>,
    /// The final width of each column, starting with those of the row labels.
    widths: Vec<f64>,
}

/// The formatting that the cells of one row share.
#[derive(Clone, Copy, Default)]
struct RowFormat {
    /// Whether the row holds headings, and so is repeated on each page.
    is_head: bool,
    /// Whether a horizontal line stands above the row.
    is_ruled: bool,
    /// Whether extra space stands above the row.
    has_gap: bool,
    /// Whether the row must be on the same page as the next.
    keeps_with_next: bool,
}

/// One cell of a Word table.
struct WordCell {
    /// The number of columns that the cell spans.
    span: usize,
    is_underlined: bool,
    /// The XML of the paragraph's alignment or indent, which must follow its other properties.
    settings: String,
    /// The XML of the cell's text.
    runs: String,
}

impl WordCell {
    fn new(span: usize, settings: &str, text: Option<&RichText>) -> Self {
        Self {
            span,
            is_underlined: false,
            settings: settings.to_owned(),
            runs: text.map(inline).unwrap_or_default(),
        }
    }
}

impl WordTableBlock<'_> {
    /// The `w:tbl` element.
    fn xml(&self) -> String {
        let table = self.layout.table;
        let mut xml = opening_xml(&self.widths);
        let header = table.header(self.columns);
        for (level, heads) in header.iter().enumerate() {
            let is_last = level + 1 == header.len();
            let stubs =
                table.stub_heads.iter().map(|head| WordCell::new(1, "", is_last.then_some(head)));
            let cells = heads.iter().map(|head| WordCell {
                is_underlined: !is_last && !head.text.is_empty(),
                ..WordCell::new(head.columns.len(), CENTRED, Some(head.text))
            });
            xml += &self.row(
                stubs.chain(cells),
                RowFormat { is_head: true, keeps_with_next: true, ..RowFormat::default() },
            );
        }
        let lines = table.lines(&(0..table.rows.len()), self.columns);
        for (index, line) in lines.iter().enumerate() {
            // A standard error stays with its estimate, and the last line with the notes. A line
            // without any stub is a continuation of the row above.
            let is_followed =
                lines.get(index + 1).is_none_or(|next| next.stubs.iter().all(Option::is_none));
            let is_ruled = line.rule || index == 0 && !header.is_empty();
            let keeps_with_next = lines.len() <= MOST_LINES_KEPT_TOGETHER || is_followed;
            let mut row_format = RowFormat {
                is_head: false,
                is_ruled,
                has_gap: line.gap && !is_ruled,
                keeps_with_next,
            };
            // The title of a panel that starts here takes a row of its own, and with it the rule or
            // the gap above the line.
            if let Some(panel) = line.panel {
                let title = WordCell::new(self.widths.len(), "", Some(panel));
                xml += &self
                    .row([title].into_iter(), RowFormat { keeps_with_next: true, ..row_format });
                row_format = RowFormat { keeps_with_next, ..RowFormat::default() };
            }
            let stubs = line.stubs.iter().map(|stub| WordCell::new(1, "", *stub));
            xml += &self.row(stubs.chain(self.cells(line)), row_format);
        }
        xml + "</w:tbl>\n"
    }

    /// The cells of a line, without its row labels. Text is centred, and a number is indented so
    /// that its decimal point lines up with the others.
    fn cells(&self, line: &BodyLine<'_>) -> Vec<WordCell> {
        let cell = |SpannedEntry { start, span, entry }: SpannedEntry<'_>| {
            let TableEntry::Number(number) = entry else {
                return WordCell::new(
                    span,
                    CENTRED,
                    // Non-breaking spaces keep an interval such as [1895, 1902] on one line.
                    entry.text().map(RichText::with_whole_intervals).as_ref(),
                );
            };
            // The column's numbers together take `before + after`, centred in the cell. A number
            // with less before its point is indented by the difference. The negative right indent
            // lets it reach into the cell's margin rather than wrap.
            let (before, after) = self.layout.number_widths[self.columns.start + start];
            let spare =
                self.widths[self.layout.stubs.len() + start] - 2.0 * PADDING - before - after;
            let indent =
                spare.max(0.0) / 2.0 + before - self.layout.em * width_before_point(number);
            WordCell::new(
                span,
                &format!("<w:ind w:left=\"{indent:.0}\" w:right=\"-{PADDING}\"/>"),
                Some(&number.to_text()),
            )
        };
        line.spanned().map(cell).collect()
    }

    /// The `w:tr` element for these cells.
    fn row(&self, cells: impl Iterator<Item = WordCell>, row_format: RowFormat) -> String {
        row_xml(&self.widths, self.layout.style, cells, row_format)
    }
}

/// The start of a `w:tbl` element, up to its first row, for columns of these widths.
fn opening_xml(widths: &[f64]) -> String {
    let grid: String = widths.iter().map(|width| format!("<w:gridCol w:w=\"{width}\"/>")).collect();
    format!(
        "<w:tbl><w:tblPr><w:tblStyle w:val=\"Results\"/><w:tblW w:w=\"{}\" w:type=\"dxa\"/>{CENTRED}\
         <w:tblLayout w:type=\"fixed\"/></w:tblPr><w:tblGrid>{grid}</w:tblGrid>\n",
        widths.iter().sum::<f64>()
    )
}

/// The `w:tr` element for these cells, in columns of these widths and in this paragraph style.
fn row_xml(
    widths: &[f64],
    style: &str,
    cells: impl Iterator<Item = WordCell>,
    row_format: RowFormat,
) -> String {
    let xml_if = |flag: bool, xml: &'static str| if flag { xml } else { "" };
    let mut xml = format!(
        "<w:tr><w:trPr><w:cantSplit/>{}</w:trPr>",
        xml_if(row_format.is_head, "<w:tblHeader/>")
    );
    let mut widths = widths.iter();
    for WordCell { span, is_underlined, settings, runs } in cells {
        let settings = [
            xml_if(row_format.keeps_with_next, KEEP),
            xml_if(is_underlined, UNDERLINE),
            xml_if(row_format.has_gap, "<w:spacing w:before=\"120\"/>"),
            xml_if(row_format.is_ruled || row_format.is_head, "<w:spacing w:before=\"50\"/>"),
            &settings,
        ];
        xml += &format!(
            "<w:tc><w:tcPr><w:tcW w:w=\"{}\" w:type=\"dxa\"/>{}{}{}</w:tcPr>{}</w:tc>",
            widths.by_ref().take(span).sum::<f64>(),
            if span > 1 { format!("<w:gridSpan w:val=\"{span}\"/>") } else { String::new() },
            xml_if(
                row_format.is_ruled,
                "<w:tcBorders><w:top w:val=\"single\" w:sz=\"4\" w:space=\"0\" w:color=\"auto\"/></w:tcBorders>"
            ),
            xml_if(row_format.is_head, "<w:vAlign w:val=\"bottom\"/>"),
            paragraph(style, &settings.concat(), &runs).trim_end(),
        );
    }
    xml + "</w:tr>\n"
}
