//! Writes formatted text as LaTeX: single lines, such as captions and labels, and the paragraphs,
//! headings and lists of a report.
//!
//! The results are placed into the LaTeX templates, and into the labels of TikZ figures. All text
//! is escaped, and a formula arrives already checked, so text from data cannot run a command.

use crate::document::markup::tex::{escape, math_number};
use crate::document::markup::{InlineSpan, ProseBlock, RichText, RichToken};

/// A line of formatted text as LaTeX.
pub(crate) fn inline(text: &RichText) -> String {
    let mut tex = String::new();
    for token in text.tokens() {
        match token {
            // Significance stars end in `*}$`. The first space after them is made non-breaking.
            RichToken::Text(text) if tex.ends_with("*}$") => {
                tex += &escape(text).replacen(' ', "~", 1)
            }
            RichToken::Text(text) => tex += &escape(text),
            // A minus sign, a bound such as `<0.001` or an exponent needs math mode.
            RichToken::Number(number) if number.contains(['-', '<', 'e']) => {
                tex += &format!("${}$", math_number(number));
            }
            RichToken::Number(number) => tex += number,
            RichToken::Stars(count) => tex += &format!("$^{{{}}}$", "*".repeat(*count)),
            RichToken::Code(code) => tex += &format!("\\texttt{{{}}}", escape(code)),
            RichToken::Math(math) if math.display => tex += &format!("\\[ {} \\]", math.latex),
            RichToken::Math(math) => tex += &format!("${}$", math.latex),
            // `Newline` is a soft line end, which reads as a space, and `Break` a forced one.
            RichToken::Newline => tex.push('\n'),
            RichToken::Break => tex += "\\leavevmode\\newline\n",
            RichToken::Open(InlineSpan::Italic) => tex += r"\emph{",
            RichToken::Open(InlineSpan::Bold) => tex += r"\textbf{",
            RichToken::Open(InlineSpan::Superscript) => tex += r"\textsuperscript{",
            RichToken::Open(InlineSpan::Link(address)) => {
                let address = address.replace('%', r"\%").replace('#', r"\#").replace('&', r"\&");
                tex += &format!("\\href{{{address}}}{{");
            }
            RichToken::Close(_) => tex.push('}'),
        }
    }
    tex
}

/// Paragraphs, headings, lists and other blocks as LaTeX.
pub(crate) fn blocks(blocks: &[ProseBlock]) -> String {
    blocks.iter().map(block).collect::<Vec<_>>().join("\n\n")
}

fn block(block: &ProseBlock) -> String {
    match block {
        ProseBlock::Paragraph(text) => inline(text),
        ProseBlock::Heading(level, text) => {
            let command =
                ["section", "subsection", "subsubsection", "paragraph"][level.min(&4) - 1];
            format!("\\{command}{{{}}}", inline(text))
        }
        // `first` is the first number of a numbered list, or `None` for bullets.
        ProseBlock::List(first, items) => {
            let item = |(index, item): (u64, &Vec<ProseBlock>)| match first {
                None | Some(1) => format!("\\item {}\n", blocks(item)),
                Some(first) => format!("\\item[{}.] {}\n", first + index, blocks(item)),
            };
            let list = if first.is_some() { "enumerate" } else { "itemize" };
            let items: String = (0..).zip(items).map(item).collect();
            format!("\\begin{{{list}}}\n{items}\\end{{{list}}}")
        }
        ProseBlock::Quote(quote) => format!("\\begin{{quote}}\n{}\n\\end{{quote}}", blocks(quote)),
        ProseBlock::Code(lines) => {
            let line =
                |line: &String| format!("\\mbox{{}}{}\\par\n", escape(line).replace(' ', r"\ "));
            let lines: String = lines.iter().map(line).collect();
            format!("\\begin{{flushleft}}\\small\\ttfamily\\parskip=0pt\n{lines}\\end{{flushleft}}")
        }
        ProseBlock::Rule => r"\noindent\rule{\linewidth}{0.4pt}".to_owned(),
    }
}
