//! Reads the Markdown of a report's text: paragraphs, headings, lists, quotes, code and tables.

use pulldown_cmark::{Event, OffsetIter, Parser, Tag, TagEnd};

use super::inline::Line;
use super::source::{OPTIONS, Source};
use super::{Rich, printable};
use crate::text::Text;

/// LaTeX nests its lists no deeper.
const DEEPEST: usize = 4;

#[derive(Debug)]
pub(crate) enum Block {
    Paragraph(Rich),
    /// The level counts from 1.
    Heading(usize, Rich),
    /// The first number, if the list is numbered, and the items.
    List(Option<u64>, Vec<Vec<Block>>),
    Quote(Vec<Block>),
    Code(Vec<String>),
    Rule,
}

/// A stretch of a report's text.
pub(crate) enum Passage {
    Blocks(Vec<Block>),
    /// A table that was typed in: its head, and then its rows.
    Table(Vec<Vec<Rich>>),
}

pub(crate) fn passages(text: &Text) -> Result<Vec<Passage>, String> {
    let source = Source::new(text);
    let events = Parser::new_ext(&source.markdown, OPTIONS).into_offset_iter();
    let mut reader = Reader { source: &source, events, at_table: false };
    let mut passages = Vec::new();
    loop {
        let blocks = reader.blocks(0)?;
        if !blocks.is_empty() {
            passages.push(Passage::Blocks(blocks));
        }
        if !std::mem::take(&mut reader.at_table) {
            return Ok(passages);
        }
        passages.push(Passage::Table(reader.table()?));
    }
}

struct Reader<'a> {
    source: &'a Source,
    events: OffsetIter<'a>,
    /// Whether the last call of `blocks` stopped at the start of a table.
    at_table: bool,
}

impl Reader<'_> {
    /// The blocks up to the end of the enclosing item or quote, or up to a table.
    fn blocks(&mut self, depth: usize) -> Result<Vec<Block>, String> {
        if depth > DEEPEST {
            return Err(format!("lists and quotes can be nested at most {DEEPEST} deep"));
        }
        let mut blocks = Vec::new();
        let mut line = Line::new(self.source);
        while let Some((event, range)) = self.events.next() {
            let block = match event {
                Event::End(TagEnd::Item | TagEnd::BlockQuote(_)) => break,
                Event::Start(Tag::Table(_)) if depth > 0 => {
                    return Err("a table cannot stand inside a list or a quote".to_owned());
                }
                Event::Start(Tag::Table(_)) => {
                    self.at_table = true;
                    break;
                }
                Event::End(TagEnd::Heading(level)) => {
                    Some(Block::Heading(level as usize, line.finish()))
                }
                Event::Start(Tag::Paragraph | Tag::Heading { .. } | Tag::HtmlBlock)
                | Event::End(TagEnd::Paragraph | TagEnd::HtmlBlock) => None,
                Event::Start(Tag::List(first)) => Some(Block::List(first, self.items(depth + 1)?)),
                Event::Start(Tag::BlockQuote(_)) => Some(Block::Quote(self.blocks(depth + 1)?)),
                Event::Start(Tag::CodeBlock(_)) => Some(self.code()),
                Event::Rule => Some(Block::Rule),
                inline => {
                    line.push(inline, range)?;
                    continue;
                }
            };
            blocks.extend(paragraph(&mut line).into_iter().chain(block));
        }
        blocks.extend(paragraph(&mut line));
        Ok(blocks)
    }

    fn items(&mut self, depth: usize) -> Result<Vec<Vec<Block>>, String> {
        let mut items = Vec::new();
        while let Some((Event::Start(Tag::Item), _)) = self.events.next() {
            items.push(self.blocks(depth)?);
        }
        Ok(items)
    }

    fn code(&mut self) -> Block {
        let mut code = String::new();
        while let Some((Event::Text(text), _)) = self.events.next() {
            code += &text;
        }
        Block::Code(code.lines().map(|line| printable(&self.source.characters(line))).collect())
    }

    fn table(&mut self) -> Result<Vec<Vec<Rich>>, String> {
        let (mut rows, mut row) = (Vec::new(), Vec::new());
        let mut line = Line::new(self.source);
        for (event, range) in &mut self.events {
            match event {
                Event::End(TagEnd::Table) => break,
                Event::End(TagEnd::TableCell) => row.push(line.finish()),
                Event::End(TagEnd::TableHead | TagEnd::TableRow) => {
                    rows.push(std::mem::take(&mut row));
                }
                other => line.push_inline(other, range)?,
            }
        }
        Ok(rows)
    }
}

fn paragraph(line: &mut Line<'_>) -> Option<Block> {
    Some(line.finish()).filter(|text| !text.is_empty()).map(Block::Paragraph)
}
