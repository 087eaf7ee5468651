//! Writes a line of formatted text as the Markdown of pandoc and Quarto, for the `.qmd` files.
//!
//! The input is a list of tokens (text, numbers, formulas, and the starts and ends of emphasis and
//! links), which `markdown.rs` passes here. Text may come from data, so nothing in it may act as
//! markup. Pandoc reads more into punctuation than GitHub does, and Quarto also runs code cells and
//! expands *shortcodes*, which are commands of the form `{{< name >}}`.
//!
//! A parameter called `out` is the Markdown written so far. A *span* in pandoc is `[text]{}`, which
//! prints just its text. A formula stands between dollar signs, and is not recognised if a digit
//! follows the closing one, which `ends_formula` detects.

use super::markdown::{close_link, ends_formula, is_line_start, open_link, push_formula};
use super::spans::LineMode;
use crate::document::markup::{InlineSpan, RichToken};

/// An empty span, which separates two characters and prints nothing.
const SEPARATOR: &str = "[]{}";

/// The characters that are escaped wherever they stand. Pandoc pairs a bracket or an opening
/// quotation mark with a closing one however far away, and turns straight quotation marks curly.
const SPECIAL: &str = "\\`*_|$~#&<>^@{}[]\"'“‘";

/// Appends text, escaped wherever pandoc or Quarto would read a character as markup. That depends
/// on what `out` already ends with.
fn push_escaped(out: &mut String, text: &str) {
    for (at, c) in text.char_indices() {
        // Quarto reads a word that starts with a brace as the attributes of a caption, and two
        // braces as the start of a shortcode, even if they were escaped. So the brace is hidden in
        // a span, `[\{]{}`. `open_link` writes the opening bracket, because it also escapes a `!`
        // before it, which would start an image.
        if c == '{' && !out.ends_with(char::is_alphanumeric) {
            open_link(out);
            out.push_str(r"\{]{}");
            continue;
        }
        let is_special = match c {
            _ if SPECIAL.contains(c) => true,
            // Doubled, these would join into a dash or an ellipsis.
            '-' | '.' if out.ends_with(c) => true,
            '-' | '+' | '=' | '%' => is_line_start(out),
            // After the first word of a line, these could start a list or a caption, as in "1.",
            // "(a)" or "Table:".
            '.' | ')' | ':' => {
                let before_word = out.trim_end_matches(char::is_alphanumeric);
                is_line_start(before_word.strip_suffix('(').unwrap_or(before_word))
            }
            ' ' if is_line_start(out) => continue,
            _ => false,
        };
        // A digit straight after a dollar sign would stop that sign from closing its formula.
        let keeps_formula_open = c.is_ascii_digit() && ends_formula(out);
        // The `>}` that ends a shortcode, and the box that starts an item of a task list, are
        // recognised even if they are escaped. So they need a separator too.
        let is_shortcode = c == '}' && out.ends_with(r"\>");
        let is_box = is_line_start(out)
            && ["[ ]", "[x]", "[X]", "☐", "☒"].iter().any(|mark| text[at..].starts_with(mark));
        if keeps_formula_open || is_shortcode || is_box {
            out.push_str(SEPARATOR);
        }
        out.extend(is_special.then_some('\\').into_iter().chain([c]));
    }
}

/// Writes a formatted number such as `-1.5e-7` with a true minus sign and a raised exponent. A
/// table also passes the halves of a number that it split at the decimal point, which may include a
/// square bracket, as in `[0` and `.25]`.
pub(super) fn number(number: &str) -> String {
    let number =
        number.replace('-', "−").replace('<', "\\<").replace('[', "\\[").replace(']', "\\]");
    match number.split_once('e') {
        Some((digits, exponent)) => format!("{digits}×10^{exponent}^"),
        None => number,
    }
}

/// Appends the tokens to `out`. They must have passed through `spans::tidied`, which leaves only
/// emphasis and links that Markdown can mark. `lines` says whether the text may take several lines,
/// so that a displayed formula can have a paragraph to itself.
pub(super) fn write(out: &mut String, tokens: &[RichToken], lines: LineMode) {
    let (mut raised_from, mut follows_asterisk) = (0, false);
    for token in tokens {
        let is_asterisk = matches!(
            token,
            RichToken::Open(InlineSpan::Italic | InlineSpan::Bold)
                | RichToken::Close(InlineSpan::Italic | InlineSpan::Bold)
        );
        // Pandoc would read the asterisks of two adjacent emphasis marks as one mark.
        if std::mem::replace(&mut follows_asterisk, is_asterisk) && is_asterisk {
            *out += SEPARATOR;
        }
        match token {
            RichToken::Text(text) => push_escaped(out, text),
            RichToken::Number(digits) => {
                *out += &[if ends_formula(out) { SEPARATOR } else { "" }, &number(digits)].concat();
            }
            // These are the significance stars of a test.
            RichToken::Stars(count) => *out += &r"\*".repeat(*count),
            // Code is written as ordinary text if a backtick or a bar would break its markup, or if
            // Quarto could run or expand it, as it does with inline R code that starts with "r ".
            RichToken::Code(code)
                if code.contains(['`', '|', '{'])
                    || code.starts_with("r ")
                    || out.ends_with('`') =>
            {
                push_escaped(out, code);
            }
            RichToken::Code(code) => *out += &format!("`{code}`"),
            // A formula whose TeX is not safe for both LaTeX and a browser has no `pandoc` form,
            // and is written as plain characters.
            RichToken::Math(math) => match &math.pandoc {
                Some(tex) => push_formula(out, tex, math.display, lines, SEPARATOR),
                None => push_escaped(out, &math.to_plain()),
            },
            // `Newline` is a soft line end, which reads as a space, and `Break` a forced one.
            RichToken::Newline => out.push('\n'),
            RichToken::Break => *out += "\\\n",
            RichToken::Open(InlineSpan::Italic) | RichToken::Close(InlineSpan::Italic) => {
                out.push('*')
            }
            RichToken::Open(InlineSpan::Bold) | RichToken::Close(InlineSpan::Bold) => *out += "**",
            RichToken::Open(InlineSpan::Superscript) => raised_from = out.len(),
            RichToken::Close(InlineSpan::Superscript) => {
                let raised = out.split_off(raised_from).replace(' ', "\\ ");
                // `^[` would open a footnote, so an invisible character (the word joiner, U+2060)
                // goes between the caret and the bracket.
                let joiner = if raised.starts_with('[') { "&#8288;" } else { "" };
                *out += &format!("^{joiner}{raised}^");
            }
            RichToken::Open(InlineSpan::Link(_)) => open_link(out),
            RichToken::Close(InlineSpan::Link(address)) => close_link(out, address),
        }
    }
}

/// True if a block of code holds a shortcode or the start of a code cell, which Quarto would act on
/// even there.
pub(super) fn quarto_would_execute(lines: &[String]) -> bool {
    lines.iter().any(|line| ["{{<", "```", "`{", "`r "].iter().any(|mark| line.contains(mark)))
}

/// The lines of a block of code as a paragraph that keeps their breaks and their spaces.
pub(super) fn as_lines_of_text(lines: &[String]) -> String {
    let escaped = |line: &String| {
        // With an empty span at its start, no line is blank or begins with the mark of a block.
        let mut out = SEPARATOR.to_owned();
        push_escaped(&mut out, &line.replace(' ', "\u{a0}"));
        out
    };
    lines.iter().map(escaped).collect::<Vec<_>>().join("\\\n")
}

/// What follows `tbl-` or `fig-` in the cross-reference label of the table or figure with this file
/// name. Quarto takes no underscore there, so `_` becomes `-`. To keep names distinct, `-` becomes
/// `.`, which no such name contains.
pub(crate) fn label(name: &str) -> String {
    name.replace('-', ".").replace('_', "-")
}

/// A path as the address of an image: each character that could mean something else is
/// percent-encoded.
pub(crate) fn address(path: &str) -> String {
    let encoded = |c: char| match c {
        _ if c.is_alphanumeric() || "/._-".contains(c) => c.to_string(),
        _ => c.to_string().bytes().map(|byte| format!("%{byte:02X}")).collect(),
    };
    path.chars().map(encoded).collect()
}
