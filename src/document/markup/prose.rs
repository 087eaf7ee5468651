//! Parses the Markdown of a report's running text into blocks: paragraphs, headings, lists, quotes,
//! code and tables.
//!
//! [`passages`] is called for each text in a script's `report { ... }`, and each output format then
//! writes the blocks. An [`InlineBuilder`] collects the formatting within a paragraph as
//! [`RichText`]. Values that the script inserted into the text must never be read as markup, so a
//! [`MarkdownSource`] replaces them by placeholders, which its method `characters` fills in again.

use pulldown_cmark::{Event, OffsetIter, Parser, Tag, TagEnd};

use super::inline::InlineBuilder;
use super::source::{MarkdownSource, OPTIONS};
use super::{RichText, printable};
use crate::text::Text;

/// The deepest nesting of lists and quotes. LaTeX nests its lists no deeper.
const MAX_DEPTH: usize = 4;

/// A block-level element of Markdown.
#[derive(Debug)]
pub(crate) enum ProseBlock {
    Paragraph(RichText),
    /// A heading with its level, which counts from 1.
    Heading(usize, RichText),
    /// A list: its first number if it is numbered, and the blocks of each item.
    List(Option<u64>, Vec<Vec<ProseBlock>>),
    Quote(Vec<ProseBlock>),
    /// The lines of a block of code.
    Code(Vec<String>),
    /// A horizontal line.
    Rule,
}

/// A stretch of a report's text. Tables are kept apart from the other blocks, because they are laid
/// out like the tables of results.
pub(crate) enum Passage {
    Blocks(Vec<ProseBlock>),
    /// A Markdown table: the row of headings, and then the other rows.
    Table(Vec<Vec<RichText>>),
}

/// Parses a text into its passages. The error says what is wrong with a formula, or with the
/// nesting.
pub(crate) fn passages(text: &Text) -> Result<Vec<Passage>, String> {
    let source = MarkdownSource::new(text);
    let events = Parser::new_ext(&source.markdown, OPTIONS).into_offset_iter();
    let mut reader = ProseReader { source: &source, events, at_table: false };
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

/// Builds blocks from the events of pulldown-cmark.
struct ProseReader<'a> {
    source: &'a MarkdownSource,
    events: OffsetIter<'a>,
    /// Whether the last call of `blocks` stopped at the start of a table.
    at_table: bool,
}

impl ProseReader<'_> {
    /// The blocks up to the end of the enclosing item or quote, or up to a table.
    fn blocks(&mut self, depth: usize) -> Result<Vec<ProseBlock>, String> {
        if depth > MAX_DEPTH {
            return Err(format!("lists and quotes can be nested at most {MAX_DEPTH} deep"));
        }
        let mut blocks = Vec::new();
        let mut line = InlineBuilder::new(self.source);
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
                    Some(ProseBlock::Heading(level as usize, line.finish()))
                }
                Event::Start(Tag::Paragraph | Tag::Heading { .. } | Tag::HtmlBlock)
                | Event::End(TagEnd::Paragraph | TagEnd::HtmlBlock) => None,
                Event::Start(Tag::List(first)) => {
                    Some(ProseBlock::List(first, self.items(depth + 1)?))
                }
                Event::Start(Tag::BlockQuote(_)) => {
                    Some(ProseBlock::Quote(self.blocks(depth + 1)?))
                }
                Event::Start(Tag::CodeBlock(_)) => Some(self.code()),
                Event::Rule => Some(ProseBlock::Rule),
                inline => {
                    line.push(inline, range)?;
                    continue;
                }
            };
            // Every boundary of a block ends the paragraph that was being collected, even one that
            // makes no block itself. The items of a tight list have no events for their paragraphs.
            blocks.extend(paragraph(&mut line).into_iter().chain(block));
        }
        blocks.extend(paragraph(&mut line));
        Ok(blocks)
    }

    /// Reads the items of a list that has just started.
    fn items(&mut self, depth: usize) -> Result<Vec<Vec<ProseBlock>>, String> {
        let mut items = Vec::new();
        while let Some((Event::Start(Tag::Item), _)) = self.events.next() {
            items.push(self.blocks(depth)?);
        }
        Ok(items)
    }

    /// Reads a block of code that has just started, and drops its control characters.
    fn code(&mut self) -> ProseBlock {
        let mut code = String::new();
        while let Some((Event::Text(text), _)) = self.events.next() {
            code += &text;
        }
        ProseBlock::Code(
            code.lines().map(|line| printable(&self.source.characters(line))).collect(),
        )
    }

    /// Reads the rows of a table that has just started.
    fn table(&mut self) -> Result<Vec<Vec<RichText>>, String> {
        let (mut rows, mut row) = (Vec::new(), Vec::new());
        let mut line = InlineBuilder::new(self.source);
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

/// Takes the text that `line` has collected as a paragraph, unless there is none.
fn paragraph(line: &mut InlineBuilder<'_>) -> Option<ProseBlock> {
    Some(line.finish()).filter(|text| !text.is_empty()).map(ProseBlock::Paragraph)
}
