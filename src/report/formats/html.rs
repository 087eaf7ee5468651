//! Writes formatted text and tables as HTML, for `report.html`.
//!
//! Text becomes finished HTML. A table becomes the variables of the template `table.html`, with its
//! cells already escaped. A *stub* is a label at the left of a row, and a *head* is a column
//! heading; heads may stand in several levels. A table that is too wide is cut into *blocks* of
//! columns, which stand one above another. (The blocks of prose, such as paragraphs, are another
//! matter.) Widths are estimates in *ems*, which are multiples of the font size.
//!
//! A number in a table arrives split at its decimal point, into `before` and `after`. Significance
//! `stars` follow it, and then its `tail`: the signs of notes, and values that stand beside it.

use std::ops::Range;

use serde_json::{Value as Json, json};

use crate::document::markup::{InlineSpan, ProseBlock, RichText, RichToken, text_width};
use crate::report::styled_table::{BodyLine, ColumnHead, StyledTable, TableEntry};

/// A table wider than this, in ems, is cut into blocks.
const WIDEST_TABLE: f64 = 62.0;

/// Escapes text for the content or an attribute of an HTML or XML element.
pub(crate) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// A formatted number such as `-1.5e-7`, with a true minus sign and a raised exponent.
fn number(number: &str) -> String {
    let number = escape(&number.replace('-', "−"));
    match number.split_once('e') {
        Some((digits, exponent)) => format!("{digits}×10<sup>{exponent}</sup>"),
        None => number,
    }
}

/// A line of formatted text as HTML.
pub(crate) fn inline(text: &RichText) -> String {
    let tag = |span: &InlineSpan| match span {
        InlineSpan::Italic => "em",
        InlineSpan::Bold => "strong",
        InlineSpan::Superscript => "sup",
        InlineSpan::Link(_) => "a",
    };
    let token = |token: &RichToken| match token {
        RichToken::Text(text) => escape(text),
        RichToken::Number(digits) => number(digits),
        RichToken::Stars(count) => "*".repeat(*count),
        RichToken::Code(code) => format!("<code>{}</code>", escape(code)),
        RichToken::Math(math) => math.mathml.clone(),
        RichToken::Newline => "\n".to_owned(),
        RichToken::Break => "<br>\n".to_owned(),
        RichToken::Open(InlineSpan::Link(address)) => format!("<a href=\"{}\">", escape(address)),
        RichToken::Open(span) => format!("<{}>", tag(span)),
        RichToken::Close(span) => format!("</{}>", tag(span)),
    };
    text.tokens().iter().map(token).collect()
}

/// Paragraphs, headings, lists and other blocks as HTML.
pub(crate) fn blocks(blocks: &[ProseBlock]) -> String {
    blocks.iter().map(block).collect::<Vec<_>>().join("\n")
}

fn block(block: &ProseBlock) -> String {
    match block {
        ProseBlock::Paragraph(text) => format!("<p>{}</p>", inline(text)),
        // The report's title is the only `h1`, so headings move down one level.
        ProseBlock::Heading(level, text) => {
            format!("<h{0}>{1}</h{0}>", level.min(&5) + 1, inline(text))
        }
        // `first` is the first number of a numbered list, or `None` for bullets.
        ProseBlock::List(first, items) => {
            let items: String =
                items.iter().map(|item| format!("<li>{}</li>\n", blocks(item))).collect();
            match first {
                Some(first) => format!("<ol start=\"{first}\">\n{items}</ol>"),
                None => format!("<ul>\n{items}</ul>"),
            }
        }
        ProseBlock::Quote(quote) => format!("<blockquote>\n{}\n</blockquote>", blocks(quote)),
        ProseBlock::Code(lines) => format!("<pre><code>{}</code></pre>", escape(&lines.join("\n"))),
        ProseBlock::Rule => "<hr>".to_owned(),
    }
}

/// The variables that only the HTML template of a table has.
pub(crate) fn variables(table: &StyledTable) -> Json {
    let number_widths: Vec<(f64, f64)> = (0..table.heads.len())
        .map(|column| {
            // Bold digits are 16% wider, and a star takes 0.42 ems.
            let extent = table.number_widths(column, |number| {
                let bold = if number.bold { 1.16 } else { 1.0 };
                let after = text_width(&number.after) * bold + 0.42 * number.stars as f64;
                (text_width(&number.before.replace('-', "−")) * bold, after + number.tail.width())
            });
            extent.unwrap_or_default()
        })
        .collect();
    // Text can wrap, so it counts for at most 8 ems in a column of results, and 12 in a stub. The
    // last term of each width is the padding.
    let widest =
        |texts: &mut dyn Iterator<Item = &RichText>| texts.map(RichText::width).fold(0.0, f64::max);
    let width = |(column, (before, after)): (usize, &(f64, f64))| {
        let mut texts =
            table.entries(column).filter_map(TableEntry::text).chain(table.heads[column].last());
        widest(&mut texts).min(8.0).max(before + after) + 1.2
    };
    let widths: Vec<f64> = number_widths.iter().enumerate().map(width).collect();
    let stubs: f64 = (0..table.stub_heads.len())
        .map(|stub| widest(&mut table.rows.iter().map(|row| &row.stubs[stub])).min(12.0) + 1.0)
        .sum();
    let blocks =
        table.blocks(|columns| stubs + widths[columns.clone()].iter().sum::<f64>() <= WIDEST_TABLE);
    let blocks: Vec<Json> =
        blocks.iter().map(|columns| block_variables(table, columns, &number_widths)).collect();
    json!({ "blocks": blocks })
}

/// The variables for one block of columns. `number_widths` has, for each column of the table, the
/// width of its numbers before the decimal point and from it on.
fn block_variables(
    table: &StyledTable,
    columns: &Range<usize>,
    number_widths: &[(f64, f64)],
) -> Json {
    let header = table.header(columns);
    // The headings of the stubs stand only in the lowest level of heads.
    let head = |(level, heads): (usize, &Vec<ColumnHead<'_>>)| {
        let stub = |head| if level + 1 == header.len() { inline(head) } else { String::new() };
        let cells = heads
            .iter()
            .map(|head| json!({ "text": inline(head.text), "span": head.columns.len() }));
        json!({
            "stubs": table.stub_heads.iter().map(stub).collect::<Vec<_>>(),
            "cells": cells.collect::<Vec<_>>(),
        })
    };
    // Above a line may stand the title of a group of rows (`panel`), extra space (`gap`) or a
    // horizontal line (`rule`). A stub is `None` where it is left blank.
    let row = |line: BodyLine<'_>| {
        let stubs = line.stubs.iter().map(|stub| stub.map(inline).unwrap_or_default());
        // `spans` has the number of columns that each cell takes, or 0 if another cell covers it.
        let mut spans = vec![0; columns.len()];
        line.spanned().for_each(|spanned| spans[spanned.start] = spanned.span);
        json!({
            "panel": line.panel.map(inline),
            "gap": line.gap,
            "rule": line.rule,
            "stubs": stubs.collect::<Vec<_>>(),
            "spans": spans,
            "cells": line.entries.iter().zip(&number_widths[columns.clone()]).map(cell).collect::<Vec<_>>(),
        })
    };
    json!({
        "column_count": table.stub_heads.len() + columns.len(),
        "head": header.iter().enumerate().map(head).collect::<Vec<_>>(),
        "rows": table.lines(&(0..table.rows.len()), columns).into_iter().map(row).collect::<Vec<_>>(),
    })
}

/// The contents of one cell. A number is written as two boxes that meet at the decimal point. They
/// have the widths `before` and `after` throughout a column, so that its numbers line up.
fn cell((entry, (before, after)): (&TableEntry, &(f64, f64))) -> String {
    let aligned = match entry {
        TableEntry::Blank => return String::new(),
        // An interval such as "[1895, 1902]" gets a non-breaking space.
        TableEntry::Text(text) => return inline(&text.with_whole_intervals()),
        TableEntry::Number(aligned) => aligned,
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
