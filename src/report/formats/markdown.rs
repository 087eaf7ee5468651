//! Text and tables as Markdown that GitHub, or pandoc, renders and that reads well unrendered.

use serde_json::{Value as Json, json};
use unicode_width::UnicodeWidthStr;

use super::plain::{self, Alignment, padded};
use super::{indented, pandoc, text_list};
use crate::document::markup::{Block, Rich, Span, Token};
use crate::report::sheet::{Aligned, Entry, Sheet};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Dialect {
    GitHub,
    Pandoc,
}

/// Appends the characters, escaped where Markdown would read something into them.
fn push_escaped(out: &mut String, text: &str, in_link: bool) {
    for c in text.chars() {
        let opens_line = |before: &str| before.is_empty() || before.ends_with('\n');
        let is_special = match c {
            '\\' | '`' | '*' | '_' | '|' | '$' | '~' | '#' | '&' => true,
            '[' | ']' => in_link,
            '(' | ':' => out.ends_with(']'),
            '-' | '+' | '=' | '>' => opens_line(out),
            '.' | ')' => {
                !opens_line(out) && opens_line(out.trim_end_matches(|c: char| c.is_ascii_digit()))
            }
            ' ' if opens_line(out) => continue,
            _ => false,
        };
        match c {
            '<' => out.push_str("&lt;"),
            _ if is_special => out.extend(['\\', c]),
            _ => out.push(c),
        }
    }
}

fn number(number: &str) -> String {
    let number = number.replace('-', "−").replace('<', "&lt;");
    match number.split_once('e') {
        Some((digits, exponent)) => format!("{digits}×10<sup>{exponent}</sup>"),
        None => number,
    }
}

/// Each says whether a link is open after it.
pub(super) fn open_link(out: &mut String) -> bool {
    if out.ends_with('!') {
        out.insert(out.len() - 1, '\\');
    }
    out.push('[');
    true
}

pub(super) fn close_link(out: &mut String, address: &str) -> bool {
    *out += &format!("]({address})");
    false
}

/// Appends the text to `out`, for GitHub.
fn write(out: &mut String, text: &Rich) {
    let mut in_link = false;
    for token in text.tokens() {
        match token {
            Token::Text(text) => push_escaped(out, text, in_link),
            Token::Number(digits) => *out += &number(digits),
            Token::Stars(count) => *out += &r"\*".repeat(*count),
            // Backticks and bars cannot be escaped inside a code span.
            Token::Code(code)
                if code.contains(['`', '|']) || code.is_empty() || out.ends_with('`') =>
            {
                *out += "<code>";
                push_escaped(out, code, in_link);
                *out += "</code>";
            }
            Token::Code(code) => *out += &format!("`{code}`"),
            Token::Math(math) => match &math.markdown {
                Some(tex) if math.display => *out += &format!("\n\n$${tex}$$\n\n"),
                Some(tex) => *out += &format!("${tex}$"),
                None => push_escaped(out, &math.to_plain(), in_link),
            },
            Token::Newline if out.ends_with('\n') => {}
            Token::Newline => out.push('\n'),
            Token::Break => *out += "\\\n",
            Token::Open(Span::Italic) | Token::Close(Span::Italic) => out.push('*'),
            Token::Open(Span::Bold) | Token::Close(Span::Bold) => *out += "**",
            Token::Open(Span::Superscript) => *out += "<sup>",
            Token::Close(Span::Superscript) => *out += "</sup>",
            Token::Open(Span::Link(_)) => in_link = open_link(out),
            Token::Close(Span::Link(address)) => in_link = close_link(out, address),
        }
    }
}

/// The description of an image.
pub(crate) fn description(text: &Rich) -> String {
    let mut out = "[".to_owned();
    push_escaped(&mut out, &text.to_plain(), true);
    out.split_off(1)
}

impl Dialect {
    pub(crate) fn inline(self, text: &Rich) -> String {
        self.after("", text)
    }

    /// The text where it does not start a line, so that it cannot start a block.
    fn in_cell(self, text: &Rich) -> String {
        self.after("|", text)
    }

    fn after(self, lead: &str, text: &Rich) -> String {
        let mut out = lead.to_owned();
        match self {
            Self::GitHub => write(&mut out, text),
            Self::Pandoc => pandoc::write(&mut out, text),
        }
        out[lead.len()..].trim_matches('\n').replace("\n\n\n", "\n\n")
    }

    pub(crate) fn blocks(self, blocks: &[Block]) -> String {
        blocks.iter().map(|own| self.block(own)).collect::<Vec<_>>().join("\n\n")
    }

    fn block(self, block: &Block) -> String {
        match block {
            Block::Paragraph(text) => self.inline(text),
            Block::Heading(level, text) => {
                format!(
                    "{} {}",
                    "#".repeat(level.min(&5) + usize::from(self == Self::GitHub)),
                    self.in_cell(text).replace('\n', " ")
                )
            }
            Block::List(first, items) => text_list(*first, items, |own| self.blocks(own)),
            Block::Quote(quote) => indented(&self.blocks(quote), "> ", "> "),
            Block::Code(lines) => {
                let ticks = lines.iter().map(|line| line.matches('`').count()).max().unwrap_or(0);
                let fence = "`".repeat(3.max(ticks + 1));
                format!("{fence}\n{}\n{fence}", lines.join("\n"))
            }
            Block::Rule => "***".to_owned(),
        }
    }

    /// A number's parts before and from its decimal point.
    fn aligned(self, aligned: &Aligned) -> (String, String) {
        let bold = if aligned.bold { "**" } else { "" };
        let (stars, tail) = (r"\*".repeat(aligned.stars), self.in_cell(&aligned.tail));
        let number = if self == Self::GitHub { number } else { pandoc::number };
        (
            format!("{bold}{}", number(&aligned.before)),
            format!("{}{bold}{stars}{tail}", aligned.after),
        )
    }

    /// The table's variables that only Markdown has.
    ///
    /// Markdown has one line of heads and no spans, so each column's heads are joined: "n = 64: Size".
    pub(crate) fn variables(self, sheet: &Sheet) -> Json {
        let (all, stubs) = (0..sheet.heads.len(), sheet.stub_heads.len());
        let blank = vec![String::new(); stubs + all.len()];
        let joined = |heads: &Vec<Rich>| match heads.split_last() {
            Some((own, above)) => self.in_cell(&Rich::join([&Rich::join(above, ", "), own], ": ")),
            None => String::new(),
        };
        let head = sheet
            .stub_heads
            .iter()
            .map(|own| self.in_cell(own))
            .chain(sheet.heads.iter().map(joined));
        let mut lines: Vec<Vec<String>> = vec![head.collect()];
        let extents: Vec<_> = all
            .clone()
            .map(|column| plain::extent(sheet, column, |own| self.aligned(own)))
            .collect();
        for line in sheet.lines(&(0..sheet.rows.len()), &all) {
            if let Some(panel) = line.panel {
                lines.push(
                    [self.in_cell(panel)].into_iter().chain(blank[1..].iter().cloned()).collect(),
                );
            }
            let stubs =
                line.stubs.iter().map(|stub| stub.map(|own| self.in_cell(own)).unwrap_or_default());
            let cells = line.entries.iter().zip(&extents).map(|(entry, extent)| match entry {
                Entry::Blank => String::new(),
                Entry::Text(text) => self.in_cell(text),
                Entry::Number(number) => plain::on_point(self.aligned(number), *extent),
            });
            lines.push(stubs.chain(cells).collect());
        }

        let mut rule = Vec::new();
        for column in 0..blank.len() {
            let width = lines.iter().map(|line| line[column].width()).fold(3, usize::max);
            let alignment = if column < stubs { Alignment::Left } else { Alignment::Right };
            lines
                .iter_mut()
                .for_each(|line| line[column] = padded(&line[column], width, alignment));
            let cells = lines[1..].iter().map(|line| line[column].as_str());
            let dashes = "-".repeat(match self {
                Self::GitHub => width - 1,
                Self::Pandoc => pandoc::dashes(&lines[0][column], cells),
            });
            let own = if column < stubs { format!(":{dashes}") } else { format!("{dashes}:") };
            rule.push(padded(&own, width, alignment));
        }
        json!({ "head": lines[0], "rule": rule, "rows": lines[1..] })
    }
}
