//! Text as Word's paragraphs and runs.

use super::Document;
use crate::document::Rich;
use crate::document::markup::{Block, Level, Run, Span, Token};
use crate::report::formats::html::escape;

/// Keeps a paragraph on the page of the next.
pub(super) const KEEP: &str = "<w:keepNext/>";
/// Word's lists have so many levels.
pub(super) const LEVELS: usize = 9;
/// For each level of a list or a quotation.
pub(super) const INDENT: usize = 400;

/// `settings` are its properties but for the style.
pub(super) fn paragraph(style: &str, settings: &str, runs: &str) -> String {
    format!("<w:p><w:pPr><w:pStyle w:val=\"{style}\"/>{settings}</w:pPr>{runs}</w:p>\n")
}

fn run(own: &Run, is_bold: bool, is_code: bool) -> String {
    let settings = [
        (is_code, "<w:rStyle w:val=\"Code\"/>"),
        (is_bold, "<w:b/>"),
        (own.italic, "<w:i/>"),
        (own.level == Level::Above, "<w:vertAlign w:val=\"superscript\"/>"),
        (own.level == Level::Below, "<w:vertAlign w:val=\"subscript\"/>"),
    ];
    let settings: String = settings.iter().filter(|own| own.0).map(|own| own.1).collect();
    let settings =
        if settings.is_empty() { settings } else { format!("<w:rPr>{settings}</w:rPr>") };
    let is_allowed = |c: &char| !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}');
    let text: String = own.text.replace('\t', "    ").chars().filter(is_allowed).collect();
    format!("<w:r>{settings}<w:t xml:space=\"preserve\">{}</w:t></w:r>", escape(&text))
}

pub(super) fn inline(text: &Rich) -> String {
    runs(text.tokens())
}

fn runs(tokens: &[Token]) -> String {
    let (mut xml, mut open) = (String::new(), Vec::<&Span>::new());
    for token in tokens {
        let has = |span: Span| open.contains(&&span);
        match token {
            Token::Open(span) => open.push(span),
            Token::Close(_) => drop(open.pop()),
            Token::Break => xml += "<w:r><w:br/></w:r>",
            Token::Math(math) if math.office.is_some() => {
                xml +=
                    &format!("<m:oMath>{}</m:oMath>", math.office.as_deref().unwrap_or_default());
            }
            _ => {
                let level = if has(Span::Superscript) { Level::Above } else { Level::Base };
                let own = token.runs(has(Span::Italic), level);
                let own: String = own
                    .iter()
                    .map(|own| run(own, has(Span::Bold), matches!(token, Token::Code(_))))
                    .collect();
                xml += &match open
                    .iter()
                    .find_map(|span| if let Span::Link(to) = span { Some(to) } else { None })
                {
                    Some(to) => format!(
                        "<w:fldSimple w:instr=\"{}\">{own}</w:fldSimple>",
                        escape(&format!("HYPERLINK \"{to}\""))
                    ),
                    None => own,
                };
            }
        }
    }
    xml
}

impl Document<'_> {
    pub(super) fn paragraph(&mut self, style: &str, text: &Rich) {
        self.body += &paragraph(style, "", &inline(text));
    }

    pub(super) fn blocks(&mut self, blocks: &[Block]) {
        blocks.iter().for_each(|block| self.block(block, 0, ""));
    }

    /// `marker` makes it the start of an item of a list.
    fn block(&mut self, block: &Block, depth: usize, marker: &str) {
        let indent = format!("<w:ind w:left=\"{}\"/>", INDENT * depth);
        let indent = if depth == 0 { "" } else { &indent };
        let mut settings = if marker.is_empty() { indent } else { marker };
        match block {
            Block::Paragraph(text) => {
                // A displayed formula has a paragraph of its own.
                let is_displayed =
                    |token: &Token| matches!(token, Token::Math(math) if math.display);
                for part in text.tokens().chunk_by(|a, b| !is_displayed(a) && !is_displayed(b)) {
                    let part = part.strip_prefix(&[Token::Newline]).unwrap_or(part);
                    let own = match part {
                        [] => continue,
                        [only] if is_displayed(only) => {
                            format!("<m:oMathPara>{}</m:oMathPara>", runs(part))
                        }
                        _ => runs(part),
                    };
                    self.body +=
                        &paragraph("BodyText", std::mem::replace(&mut settings, indent), &own);
                }
            }
            Block::Heading(level, text) => {
                self.paragraph(&format!("Heading{}", level.min(&3)), text)
            }
            Block::List(first, items) => {
                self.lists.push(*first);
                let (level, list) = (depth.min(LEVELS - 1), self.lists.len());
                let marker = format!(
                    "<w:numPr><w:ilvl w:val=\"{level}\"/><w:numId w:val=\"{list}\"/></w:numPr>"
                );
                for (place, own) in items.iter().flat_map(|item| item.iter().enumerate()) {
                    self.block(own, depth + 1, if place == 0 { &marker } else { "" });
                }
            }
            Block::Quote(blocks) => blocks.iter().for_each(|own| self.block(own, depth + 1, "")),
            Block::Code(lines) => {
                let line = |text: &String| {
                    run(&Run { text: text.clone(), italic: false, level: Level::Base }, false, true)
                };
                let lines: Vec<String> = lines.iter().map(line).collect();
                self.body += &paragraph("BodyText", settings, &lines.join("<w:r><w:br/></w:r>"));
            }
            Block::Rule => self.body += &paragraph("Gap", super::table::UNDERLINE, ""),
        }
    }
}
