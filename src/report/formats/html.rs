//! Text and tables as HTML.

use std::ops::Range;

use serde_json::{Value as Json, json};

use crate::document::markup::{Block, Rich, Span, Token, text_width};
use crate::report::sheet::{Entry, Line, Sheet};

/// A table wider than this, in ems, is cut into blocks.
const WIDEST_TABLE: f64 = 62.0;

/// The characters as the content or an attribute of an HTML or SVG element.
pub(crate) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn number(number: &str) -> String {
    let number = escape(&number.replace('-', "−"));
    match number.split_once('e') {
        Some((digits, exponent)) => format!("{digits}×10<sup>{exponent}</sup>"),
        None => number,
    }
}

pub(crate) fn inline(text: &Rich) -> String {
    let tag = |span: &Span| match span {
        Span::Italic => "em",
        Span::Bold => "strong",
        Span::Superscript => "sup",
        Span::Link(_) => "a",
    };
    let token = |token: &Token| match token {
        Token::Text(text) => escape(text),
        Token::Number(digits) => number(digits),
        Token::Stars(count) => "*".repeat(*count),
        Token::Code(code) => format!("<code>{}</code>", escape(code)),
        Token::Math(math) => math.mathml.clone(),
        Token::Newline => "\n".to_owned(),
        Token::Break => "<br>\n".to_owned(),
        Token::Open(Span::Link(address)) => format!("<a href=\"{}\">", escape(address)),
        Token::Open(span) => format!("<{}>", tag(span)),
        Token::Close(span) => format!("</{}>", tag(span)),
    };
    text.tokens().iter().map(token).collect()
}

pub(crate) fn blocks(blocks: &[Block]) -> String {
    blocks.iter().map(block).collect::<Vec<_>>().join("\n")
}

fn block(block: &Block) -> String {
    match block {
        Block::Paragraph(text) => format!("<p>{}</p>", inline(text)),
        Block::Heading(level, text) => {
            format!("<h{0}>{1}</h{0}>", level.min(&5) + 1, inline(text))
        }
        Block::List(first, items) => {
            let items: String =
                items.iter().map(|item| format!("<li>{}</li>\n", blocks(item))).collect();
            match first {
                Some(first) => format!("<ol start=\"{first}\">\n{items}</ol>"),
                None => format!("<ul>\n{items}</ul>"),
            }
        }
        Block::Quote(quote) => format!("<blockquote>\n{}\n</blockquote>", blocks(quote)),
        Block::Code(lines) => format!("<pre><code>{}</code></pre>", escape(&lines.join("\n"))),
        Block::Rule => "<hr>".to_owned(),
    }
}

/// The table's variables that only HTML has.
pub(crate) fn variables(sheet: &Sheet) -> Json {
    let extents: Vec<(f64, f64)> = (0..sheet.heads.len())
        .map(|column| {
            let extent = sheet.extent(column, |number| {
                let bold = if number.bold { 1.16 } else { 1.0 };
                let after = text_width(&number.after) * bold + 0.42 * number.stars as f64;
                (text_width(&number.before.replace('-', "−")) * bold, after + number.tail.width())
            });
            extent.unwrap_or_default()
        })
        .collect();
    // Text can wrap, so it counts only up to a modest width.
    let widest =
        |texts: &mut dyn Iterator<Item = &Rich>| texts.map(Rich::width).fold(0.0, f64::max);
    let width = |(column, (before, after)): (usize, &(f64, f64))| {
        let mut texts =
            sheet.entries(column).filter_map(Entry::text).chain(sheet.heads[column].last());
        widest(&mut texts).min(8.0).max(before + after) + 1.2
    };
    let widths: Vec<f64> = extents.iter().enumerate().map(width).collect();
    let stubs: f64 = (0..sheet.stub_heads.len())
        .map(|stub| widest(&mut sheet.rows.iter().map(|row| &row.stubs[stub])).min(12.0) + 1.0)
        .sum();
    let blocks =
        sheet.blocks(|columns| stubs + widths[columns.clone()].iter().sum::<f64>() <= WIDEST_TABLE);
    let blocks: Vec<Json> = blocks.iter().map(|columns| part(sheet, columns, &extents)).collect();
    json!({ "blocks": blocks })
}

fn part(sheet: &Sheet, columns: &Range<usize>, extents: &[(f64, f64)]) -> Json {
    let header = sheet.header(columns);
    let head = |(level, heads): (usize, &Vec<(Range<usize>, &Rich)>)| {
        let stub = |head| if level + 1 == header.len() { inline(head) } else { String::new() };
        let cells =
            heads.iter().map(|(under, head)| json!({ "text": inline(head), "span": under.len() }));
        json!({
            "stubs": sheet.stub_heads.iter().map(stub).collect::<Vec<_>>(),
            "cells": cells.collect::<Vec<_>>(),
        })
    };
    let row = |line: Line<'_>| {
        let stubs = line.stubs.iter().map(|stub| stub.map(inline).unwrap_or_default());
        let mut spans = vec![0; columns.len()];
        line.spanned().for_each(|(place, span, _)| spans[place] = span);
        json!({
            "panel": line.panel.map(inline),
            "gap": line.gap,
            "rule": line.rule,
            "stubs": stubs.collect::<Vec<_>>(),
            "spans": spans,
            "cells": line.entries.iter().zip(&extents[columns.clone()]).map(cell).collect::<Vec<_>>(),
        })
    };
    json!({
        "column_count": sheet.stub_heads.len() + columns.len(),
        "head": header.iter().enumerate().map(head).collect::<Vec<_>>(),
        "rows": sheet.lines(&(0..sheet.rows.len()), columns).into_iter().map(row).collect::<Vec<_>>(),
    })
}

/// A number is two boxes, as wide as all the others in its column, that meet at the decimal point.
fn cell((entry, (before, after)): (&Entry, &(f64, f64))) -> String {
    let aligned = match entry {
        Entry::Blank => return String::new(),
        Entry::Text(text) => return inline(&text.with_whole_intervals()),
        Entry::Number(aligned) => aligned,
    };
    let part = |digits: &str| {
        if aligned.bold { format!("<b>{}</b>", number(digits)) } else { number(digits) }
    };
    format!(
        "<span class=\"number\" style=\"grid-template-columns:{before:.2}em {after:.2}em\">\
         <span>{}</span><span>{}{}{}</span></span>",
        part(&aligned.before),
        part(&aligned.after),
        "*".repeat(aligned.stars),
        inline(&aligned.tail),
    )
}
