//! Writes formatted text as the XML of a Word document: paragraphs, headings, lists, quotes and
//! code.
//!
//! The report's running text, its captions and the cells of its tables all pass through here. In
//! Word's XML, a paragraph (`w:p`) holds *runs* (`w:r`), each a stretch of characters with one
//! formatting. A `style` is the name of a paragraph style in `assets/word/styles.xml`. The input,
//! `RichText`, is a flat list of tokens: text, formulas, and marks that open and close a *span* of
//! bold, italics, superscript or a link.

use super::WordDocument;
use crate::document::RichText;
use crate::document::markup::{InlineSpan, ProseBlock, RichToken, ScriptLevel, TextRun};
use crate::report::formats::html::escape;

/// The property that keeps a paragraph on the same page as the next one.
pub(super) const KEEP: &str = "<w:keepNext/>";
/// The number of levels that a list has in Word.
pub(super) const LEVELS: usize = 9;
/// The indent for each level of a list or a quotation, in twentieths of a point.
pub(super) const INDENT: usize = 400;

/// The XML of a paragraph. `settings` is the XML of its properties other than the style, and `runs`
/// the XML of its text.
pub(super) fn paragraph(style: &str, settings: &str, runs: &str) -> String {
    format!("<w:p><w:pPr><w:pStyle w:val=\"{style}\"/>{settings}</w:pPr>{runs}</w:p>\n")
}

/// The XML of one run. Tabs become spaces. Other control characters, most of which XML forbids, are
/// dropped, as are U+FFFE and U+FFFF.
fn run(text_run: &TextRun, is_bold: bool, is_code: bool) -> String {
    let settings = [
        (is_code, "<w:rStyle w:val=\"Code\"/>"),
        (is_bold, "<w:b/>"),
        (text_run.italic, "<w:i/>"),
        (text_run.level == ScriptLevel::Above, "<w:vertAlign w:val=\"superscript\"/>"),
        (text_run.level == ScriptLevel::Below, "<w:vertAlign w:val=\"subscript\"/>"),
    ];
    let settings: String =
        settings.into_iter().filter_map(|(applies, xml)| applies.then_some(xml)).collect();
    let settings =
        if settings.is_empty() { settings } else { format!("<w:rPr>{settings}</w:rPr>") };
    let is_allowed = |c: &char| !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}');
    let text: String = text_run.text.replace('\t', "    ").chars().filter(is_allowed).collect();
    format!("<w:r>{settings}<w:t xml:space=\"preserve\">{}</w:t></w:r>", escape(&text))
}

/// The XML of the runs for a line of formatted text.
pub(super) fn inline(text: &RichText) -> String {
    runs(text.tokens())
}

/// The XML for these tokens: runs, Word equations for formulas, and fields for links.
fn runs(tokens: &[RichToken]) -> String {
    let (mut xml, mut open) = (String::new(), Vec::<&InlineSpan>::new());
    for token in tokens {
        let has = |span: InlineSpan| open.contains(&&span);
        match token {
            RichToken::Open(span) => open.push(span),
            RichToken::Close(_) => drop(open.pop()),
            RichToken::Break => xml += "<w:r><w:br/></w:r>",
            // `office` is the formula as Word's equation XML. A formula as simple as a letter with
            // a subscript has none, and is written as ordinary runs below.
            RichToken::Math(math) if math.office.is_some() => {
                xml +=
                    &format!("<m:oMath>{}</m:oMath>", math.office.as_deref().unwrap_or_default());
            }
            _ => {
                let level = if has(InlineSpan::Superscript) {
                    ScriptLevel::Above
                } else {
                    ScriptLevel::Base
                };
                let (is_bold, is_code) =
                    (has(InlineSpan::Bold), matches!(token, RichToken::Code(_)));
                let token_xml: String = token
                    .runs(has(InlineSpan::Italic), level)
                    .iter()
                    .map(|text_run| run(text_run, is_bold, is_code))
                    .collect();
                let link = open.iter().find_map(|span| match span {
                    InlineSpan::Link(address) => Some(address),
                    _ => None,
                });
                xml += &match link {
                    Some(address) => format!(
                        "<w:fldSimple w:instr=\"{}\">{token_xml}</w:fldSimple>",
                        escape(&format!("HYPERLINK \"{address}\""))
                    ),
                    None => token_xml,
                };
            }
        }
    }
    xml
}

impl WordDocument<'_> {
    /// Appends a paragraph in the named style.
    pub(super) fn paragraph(&mut self, style: &str, text: &RichText) {
        self.body += &paragraph(style, "", &inline(text));
    }

    /// Appends paragraphs, headings, lists and other blocks.
    pub(super) fn blocks(&mut self, blocks: &[ProseBlock]) {
        blocks.iter().for_each(|block| self.block(block, 0, ""));
    }

    /// Appends a block that lies within `depth` lists or quotes. If it starts an item of a list,
    /// `marker` is the paragraph property that gives it its bullet or number, and otherwise it is
    /// empty. Only paragraphs and code show the marker.
    fn block(&mut self, block: &ProseBlock, depth: usize, marker: &str) {
        let indent = format!("<w:ind w:left=\"{}\"/>", INDENT * depth);
        let indent = if depth == 0 { "" } else { &indent };
        let mut settings = if marker.is_empty() { indent } else { marker };
        match block {
            ProseBlock::Paragraph(text) => {
                // A displayed formula has a paragraph of its own.
                let is_displayed =
                    |token: &RichToken| matches!(token, RichToken::Math(math) if math.display);
                for part in text.tokens().chunk_by(|a, b| !is_displayed(a) && !is_displayed(b)) {
                    // `Newline` is the end of a line in the source. It reads as a space, which must
                    // not start a paragraph.
                    let part = part.strip_prefix(&[RichToken::Newline]).unwrap_or(part);
                    let xml = match part {
                        [] => continue,
                        [only] if is_displayed(only) => {
                            format!("<m:oMathPara>{}</m:oMathPara>", runs(part))
                        }
                        _ => runs(part),
                    };
                    // Only the first part gets the marker, and the later ones are just indented.
                    self.body +=
                        &paragraph("BodyText", std::mem::replace(&mut settings, indent), &xml);
                }
            }
            ProseBlock::Heading(level, text) => {
                self.paragraph(&format!("Heading{}", level.min(&3)), text)
            }
            ProseBlock::List(first, items) => {
                // `first` is the list's first number, or `None` for bullets. A list's id is its
                // place in `self.lists`, from 1.
                self.lists.push(*first);
                let (level, list) = (depth.min(LEVELS - 1), self.lists.len());
                let marker = format!(
                    "<w:numPr><w:ilvl w:val=\"{level}\"/><w:numId w:val=\"{list}\"/></w:numPr>"
                );
                for (place, inner) in items.iter().flat_map(|item| item.iter().enumerate()) {
                    self.block(inner, depth + 1, if place == 0 { &marker } else { "" });
                }
            }
            ProseBlock::Quote(blocks) => {
                blocks.iter().for_each(|inner| self.block(inner, depth + 1, ""))
            }
            ProseBlock::Code(lines) => {
                let line = |text: &String| {
                    run(
                        &TextRun { text: text.clone(), italic: false, level: ScriptLevel::Base },
                        false,
                        true,
                    )
                };
                let lines: Vec<String> = lines.iter().map(line).collect();
                self.body += &paragraph("BodyText", settings, &lines.join("<w:r><w:br/></w:r>"));
            }
            // A horizontal line is a thin, empty paragraph with a bottom border.
            ProseBlock::Rule => self.body += &paragraph("Gap", super::table::UNDERLINE, ""),
        }
    }
}
