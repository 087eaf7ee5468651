//! Text and tables for the terminal.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::{indented, text_list};
use crate::document::IN_BOLD;
use crate::document::markup::{Block, Rich, Span, Token};
use crate::report::sheet::{Aligned, Entry, Sheet};

const TEXT_WIDTH: usize = 88;
const TABLE_WIDTH: usize = 120;
const GAP: &str = "  ";

pub(crate) fn blocks(blocks: &[Block]) -> String {
    let block = |block: &Block| match block {
        Block::Paragraph(text) => filled(&text.to_plain()),
        Block::Heading(_, text) => underlined(text, "-"),
        Block::List(first, items) => text_list(*first, items, self::blocks),
        Block::Quote(quote) => indented(&self::blocks(quote), "> ", "> "),
        Block::Code(lines) => indented(&lines.join("\n"), "    ", "    "),
        Block::Rule => "* * *".to_owned(),
    };
    blocks.iter().map(block).collect::<Vec<_>>().join("\n\n")
}

pub(crate) fn underlined(text: &Rich, stroke: &str) -> String {
    let text = text.to_plain();
    format!("{text}\n{}", stroke.repeat(text.width().min(TEXT_WIDTH)))
}

/// The words in lines of a readable length.
pub(crate) fn filled(text: &str) -> String {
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

#[derive(Clone, Copy)]
pub(crate) enum Alignment {
    Left,
    Center,
    Right,
}

pub(crate) fn padded(text: &str, width: usize, alignment: Alignment) -> String {
    let spare = width.saturating_sub(text.width());
    let before = match alignment {
        Alignment::Left => 0,
        Alignment::Center => spare / 2,
        Alignment::Right => spare,
    };
    format!("{}{text}{}", " ".repeat(before), " ".repeat(spare - before))
}

/// The most characters that a column's numbers have before and from the decimal point.
pub(crate) fn extent(
    sheet: &Sheet,
    column: usize,
    write: impl Fn(&Aligned) -> (String, String),
) -> (usize, usize) {
    let widths = |number: &Aligned| {
        let (before, after) = write(number);
        (before.width() as f64, after.width() as f64)
    };
    let (before, after) = sheet.extent(column, widths).unwrap_or_default();
    (before as usize, after as usize)
}

pub(crate) fn on_point((before, after): (String, String), extent: (usize, usize)) -> String {
    padded(&before, extent.0, Alignment::Right) + &padded(&after, extent.1, Alignment::Left)
}

/// A terminal's text has no bold, so a marked number has an arrow.
fn aligned(number: &Aligned) -> (String, String) {
    let (stars, arrow) = ("*".repeat(number.stars), if number.bold { " ←" } else { "" });
    (number.before.clone(), format!("{}{stars}{}{arrow}", number.after, number.tail.to_plain()))
}

fn text_entry(text: &Rich) -> String {
    let is_bold = text.tokens().first() == Some(&Token::Open(Span::Bold));
    text.to_plain() + if is_bold { " ←" } else { "" }
}

/// The table with its notes, under `title`.
pub(crate) fn table(sheet: &Sheet, title: &str) -> String {
    let layout = Layout::new(sheet);
    let blocks = sheet.blocks(|columns| layout.width(columns) <= TABLE_WIDTH);
    let notes =
        Rich::join(&sheet.notes_without_spans(), " ").to_plain().replace(IN_BOLD, "← marks ");
    let mut lines = vec![filled(title)];
    lines.extend(blocks.iter().flat_map(|columns| layout.block(columns)));
    lines.push(filled(&notes));
    let lines: Vec<&str> =
        lines.iter().filter(|line| !line.is_empty()).map(|line| line.trim_end()).collect();
    lines.join("\n")
}

struct Layout<'a> {
    sheet: &'a Sheet,
    stubs: Vec<usize>,
    extents: Vec<(usize, usize)>,
    widths: Vec<usize>,
}

impl<'a> Layout<'a> {
    fn new(sheet: &'a Sheet) -> Self {
        let width = |text: &Rich| text.to_plain().width();
        let stub = |index: usize| {
            let texts = sheet.rows.iter().map(|row| width(&row.stubs[index]));
            texts.fold(width(&sheet.stub_heads[index]), usize::max)
        };
        let all = 0..sheet.heads.len();
        let extents: Vec<_> = all.clone().map(|column| extent(sheet, column, aligned)).collect();
        let body = |(column, (before, after)): (usize, &(usize, usize))| {
            sheet
                .entries(column)
                .filter_map(Entry::text)
                .map(|text| text_entry(text).width())
                .fold(before + after, usize::max)
        };
        let widths = extents.iter().enumerate().map(body).collect();
        let stubs = (0..sheet.stub_heads.len()).map(stub).collect();
        let mut layout = Self { sheet, stubs, extents, widths };
        for (under, head) in sheet.header(&all).into_iter().rev().flatten() {
            let lacking = width(head).saturating_sub(layout.span(&under)).div_ceil(under.len());
            layout.widths[under].iter_mut().for_each(|width| *width += lacking);
        }
        layout
    }

    fn span(&self, columns: &Range<usize>) -> usize {
        self.widths[columns.clone()].iter().sum::<usize>()
            + GAP.len() * columns.len().saturating_sub(1)
    }

    fn width(&self, columns: &Range<usize>) -> usize {
        self.stubs.iter().map(|stub| stub + GAP.len()).sum::<usize>() + self.span(columns)
    }

    fn line(&self, stubs: &[Option<&Rich>], cells: impl Iterator<Item = String>) -> String {
        let stub = |(index, width): (usize, &usize)| {
            let text = stubs.get(index).copied().flatten().map(Rich::to_plain).unwrap_or_default();
            padded(&text, *width, Alignment::Left)
        };
        self.stubs.iter().enumerate().map(stub).chain(cells).collect::<Vec<_>>().join(GAP)
    }

    fn block(&self, columns: &Range<usize>) -> Vec<String> {
        let rule = "─".repeat(self.width(columns));
        let mut lines = vec![rule.clone()];
        let header = self.sheet.header(columns);
        for (level, heads) in header.iter().enumerate() {
            let cells = (heads.iter())
                .map(|(under, head)| padded(&head.to_plain(), self.span(under), Alignment::Center));
            if level + 1 == header.len() {
                let stubs: Vec<_> = self.sheet.stub_heads.iter().map(Some).collect();
                lines.extend([self.line(&stubs, cells), rule.clone()]);
            } else {
                let rules = heads.iter().map(|(under, _)| "─".repeat(self.span(under)));
                lines.extend([self.line(&[], cells), self.line(&[], rules)]);
            }
        }
        for line in self.sheet.lines(&(0..self.sheet.rows.len()), columns) {
            lines.extend(line.rule.then(|| rule.clone()));
            lines.extend(line.gap.then(|| " ".to_owned()));
            lines.extend(line.panel.map(Rich::to_plain));
            let cells = line.entries.iter().zip(columns.clone()).map(|(entry, column)| {
                let text = match entry {
                    Entry::Blank => String::new(),
                    Entry::Text(text) => text_entry(text),
                    Entry::Number(number) => on_point(aligned(number), self.extents[column]),
                };
                padded(&text, self.widths[column], Alignment::Center)
            });
            lines.push(self.line(&line.stubs, cells));
        }
        lines.push(rule);
        lines
    }
}
