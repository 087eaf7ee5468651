//! Writes text and tables as plain characters, for the terminal.
//!
//! Paragraphs are wrapped, and tables are padded with spaces so that numbers line up on their
//! decimal points. The Markdown tables use the same padding. A *stub* is a label at the left of a
//! row, a *head* is a column heading, and a *rule* is a horizontal line. Heads may stand in several
//! levels. A table that is too wide is cut into *blocks* of columns, which stand one above another.
//! Widths are counted in the character cells of a terminal.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::{indented, text_list};
use crate::document::IN_BOLD;
use crate::document::markup::{InlineSpan, ProseBlock, RichText, RichToken};
use crate::report::styled_table::{AlignedNumber, StyledTable, TableEntry};

/// The width at which paragraphs wrap.
const TEXT_WIDTH: usize = 88;
/// The width beyond which a table is cut into blocks.
const TABLE_WIDTH: usize = 120;
const COLUMN_GAP: &str = "  ";

/// Paragraphs, headings, lists and other blocks as plain text.
pub(crate) fn blocks(blocks: &[ProseBlock]) -> String {
    let block = |block: &ProseBlock| match block {
        ProseBlock::Paragraph(text) => wrap_words(&text.to_plain()),
        ProseBlock::Heading(_, text) => underlined(text, "-"),
        // `first` is the first number of a numbered list, or `None` for bullets.
        ProseBlock::List(first, items) => text_list(*first, items, self::blocks),
        ProseBlock::Quote(quote) => indented(&self::blocks(quote), "> ", "> "),
        ProseBlock::Code(lines) => indented(&lines.join("\n"), "    ", "    "),
        ProseBlock::Rule => "* * *".to_owned(),
    };
    blocks.iter().map(block).collect::<Vec<_>>().join("\n\n")
}

/// A heading, with a line of the character `stroke` under it.
pub(crate) fn underlined(text: &RichText, stroke: &str) -> String {
    let text = text.to_plain();
    format!("{text}\n{}", stroke.repeat(text.width().min(TEXT_WIDTH)))
}

/// Breaks text at its spaces into lines of at most [`TEXT_WIDTH`]. A longer word is not broken.
pub(crate) fn wrap_words(text: &str) -> String {
    let (mut out, mut column) = (String::new(), 0);
    for word in text.split(' ').filter(|word| !word.is_empty()) {
        if column > 0 {
            let fits = column + 1 + word.width() <= TEXT_WIDTH;
            out.push(if fits { ' ' } else { '\n' });
            column = if fits { column + 1 } else { 0 };
        }
        out += word;
        column += word.width();
    }
    out
}

/// Where a text stands within a wider column.
#[derive(Clone, Copy)]
pub(crate) enum Alignment {
    Left,
    Center,
    Right,
}

/// Pads the text with spaces to `width`. A wider text is unchanged.
pub(crate) fn padded(text: &str, width: usize, alignment: Alignment) -> String {
    let spare = width.saturating_sub(text.width());
    let before = match alignment {
        Alignment::Left => 0,
        Alignment::Center => spare / 2,
        Alignment::Right => spare,
    };
    format!("{}{text}{}", " ".repeat(before), " ".repeat(spare - before))
}

/// The greatest width that a column's numbers have before their decimal point, and the greatest
/// from the point on. `write` gives those two parts of a number as text.
pub(crate) fn number_widths(
    table: &StyledTable,
    column: usize,
    write: impl Fn(&AlignedNumber) -> (String, String),
) -> (usize, usize) {
    let widths = |number: &AlignedNumber| {
        let (before, after) = write(number);
        (before.width() as f64, after.width() as f64)
    };
    let (before, after) = table.number_widths(column, widths).unwrap_or_default();
    (before as usize, after as usize)
}

/// Joins the two parts of a number, padded to the widths that [`number_widths`] gave for its
/// column, so that the decimal points line up.
pub(crate) fn pad_around_point(
    (before, after): (String, String),
    (width_before, width_after): (usize, usize),
) -> String {
    padded(&before, width_before, Alignment::Right) + &padded(&after, width_after, Alignment::Left)
}

/// The text of a number in two parts: before its decimal point, and from the point on. The second
/// has its significance stars and its `tail` (signs of notes, and values beside it). Plain text has
/// no bold, so a bold number gets an arrow.
fn split_number(number: &AlignedNumber) -> (String, String) {
    let (stars, arrow) = ("*".repeat(number.stars), if number.bold { " ←" } else { "" });
    (number.before.clone(), format!("{}{stars}{}{arrow}", number.after, number.tail.to_plain()))
}

/// The text of a cell that is not an aligned number, with an arrow in place of bold.
fn text_entry(text: &RichText) -> String {
    let is_bold = text.tokens().first() == Some(&RichToken::Open(InlineSpan::Bold));
    text.to_plain() + if is_bold { " ←" } else { "" }
}

/// The table with its notes, under `title`.
pub(crate) fn table(table: &StyledTable, title: &str) -> String {
    let layout = TerminalLayout::new(table);
    let blocks = table.blocks(|columns| layout.width(columns) <= TABLE_WIDTH);
    // No cell spans columns here, so `notes_without_spans` adds a note if one should have. The note
    // that explains the bold cells starts with `IN_BOLD`, and is reworded to explain the arrow.
    let notes =
        RichText::join(&table.notes_without_spans(), " ").to_plain().replace(IN_BOLD, "← marks ");
    let mut lines = vec![wrap_words(title)];
    lines.extend(blocks.iter().flat_map(|columns| layout.block(columns)));
    lines.push(wrap_words(&notes));
    let lines: Vec<&str> =
        lines.iter().filter(|line| !line.is_empty()).map(|line| line.trim_end()).collect();
    lines.join("\n")
}

/// The widths of a table's columns in a terminal.
struct TerminalLayout<'a> {
    table: &'a StyledTable,
    /// The width of each column of row labels.
    stubs: Vec<usize>,
    /// For each other column, the width of its numbers before the decimal point and from it on.
    number_widths: Vec<(usize, usize)>,
    /// The whole width of each of those columns.
    widths: Vec<usize>,
}

impl<'a> TerminalLayout<'a> {
    fn new(table: &'a StyledTable) -> Self {
        let width = |text: &RichText| text.to_plain().width();
        let stub = |index: usize| {
            let texts = table.rows.iter().map(|row| width(&row.stubs[index]));
            texts.fold(width(&table.stub_heads[index]), usize::max)
        };
        let all = 0..table.heads.len();
        let number_widths: Vec<_> =
            all.clone().map(|column| number_widths(table, column, split_number)).collect();
        let body = |(column, (before, after)): (usize, &(usize, usize))| {
            table
                .entries(column)
                .filter_map(TableEntry::text)
                .map(|text| text_entry(text).width())
                .fold(before + after, usize::max)
        };
        let widths = number_widths.iter().enumerate().map(body).collect();
        let stubs = (0..table.stub_heads.len()).map(stub).collect();
        let mut layout = Self { table, stubs, number_widths, widths };
        // Columns grow to hold their headings, from the lowest level up.
        for head in table.header(&all).into_iter().rev().flatten() {
            let lacking = width(head.text).saturating_sub(layout.span(&head.columns));
            let extra = lacking.div_ceil(head.columns.len());
            layout.widths[head.columns].iter_mut().for_each(|width| *width += extra);
        }
        layout
    }

    /// The width of these columns, with the gaps between them.
    fn span(&self, columns: &Range<usize>) -> usize {
        self.widths[columns.clone()].iter().sum::<usize>()
            + COLUMN_GAP.len() * columns.len().saturating_sub(1)
    }

    /// The width of a block with the row labels and these columns.
    fn width(&self, columns: &Range<usize>) -> usize {
        self.stubs.iter().map(|stub| stub + COLUMN_GAP.len()).sum::<usize>() + self.span(columns)
    }

    /// One line of the table, from its row labels and its cells, which are already padded.
    fn line(&self, stubs: &[Option<&RichText>], cells: impl Iterator<Item = String>) -> String {
        let stub = |(index, width): (usize, &usize)| {
            let text =
                stubs.get(index).copied().flatten().map(RichText::to_plain).unwrap_or_default();
            padded(&text, *width, Alignment::Left)
        };
        self.stubs.iter().enumerate().map(stub).chain(cells).collect::<Vec<_>>().join(COLUMN_GAP)
    }

    /// The lines of the block that shows these columns.
    fn block(&self, columns: &Range<usize>) -> Vec<String> {
        let rule = "─".repeat(self.width(columns));
        let mut lines = vec![rule.clone()];
        let header = self.table.header(columns);
        for (level, heads) in header.iter().enumerate() {
            let cells = heads.iter().map(|head| {
                padded(&head.text.to_plain(), self.span(&head.columns), Alignment::Center)
            });
            if level + 1 == header.len() {
                let stubs: Vec<_> = self.table.stub_heads.iter().map(Some).collect();
                lines.extend([self.line(&stubs, cells), rule.clone()]);
            } else {
                let rules = heads.iter().map(|head| "─".repeat(self.span(&head.columns)));
                lines.extend([self.line(&[], cells), self.line(&[], rules)]);
            }
        }
        for line in self.table.lines(&(0..self.table.rows.len()), columns) {
            // Above a line may stand a rule, extra space, and the title of a group of rows.
            lines.extend(line.rule.then(|| rule.clone()));
            lines.extend(line.gap.then(|| " ".to_owned()));
            lines.extend(line.panel.map(RichText::to_plain));
            let cells = line.entries.iter().zip(columns.clone()).map(|(entry, column)| {
                let text = match entry {
                    TableEntry::Blank => String::new(),
                    TableEntry::Text(text) => text_entry(text),
                    TableEntry::Number(number) => {
                        pad_around_point(split_number(number), self.number_widths[column])
                    }
                };
                padded(&text, self.widths[column], Alignment::Center)
            });
            lines.push(self.line(&line.stubs, cells));
        }
        lines.push(rule);
        lines
    }
}
