//! Characters and numbers as LaTeX, which a formula needs as soon as it is checked.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::characters::{self, SUBSCRIPTS, SUPERSCRIPTS};

/// LaTeX that prints exactly these characters.
pub(crate) fn escape(text: &str) -> String {
    let mut tex = String::with_capacity(text.len());
    let (mut previous, mut unbroken) = (None, 0_usize);
    for c in text.chars() {
        // A line may end inside a word that no column or line could hold, such as an address.
        unbroken = if c == ' ' { 0 } else { unbroken + 1 };
        if unbroken > 25 && unbroken % 8 == 2 {
            tex += r"\allowbreak{}";
        }
        match c {
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => tex.extend(['\\', c]),
            '\\' => tex += r"\textbackslash{}",
            '~' => tex += r"\textasciitilde{}",
            '^' => tex += r"\textasciicircum{}",
            '<' => tex += r"\textless{}",
            '>' => tex += r"\textgreater{}",
            '|' => tex += r"\textbar{}",
            '"' => tex += r"\textquotedbl{}",
            '`' => tex += r"\textasciigrave{}",
            // After `\\` or `\item`, these would be read as an argument.
            '[' | '*' if previous.is_none_or(char::is_whitespace) => tex.extend(['{', c, '}']),
            // Doubled, these would join into a dash or a quotation mark.
            '-' | ',' | '\'' if previous == Some(c) => tex.extend(['{', '}', c]),
            '\u{a0}' | '\u{202f}' => tex.push('~'),
            _ if c.is_ascii() => tex.push(c),
            _ => tex += &beyond_ascii(c).unwrap_or_else(|| nearest_letters(c)),
        }
        previous = Some(c);
    }
    tex
}

fn beyond_ascii(c: char) -> Option<String> {
    let digit = |digits: &str| digits.chars().position(|own| own == c);
    if let Some(math) = characters::math(c) {
        Some(format!("${math}$"))
    } else if let Some(digit) = digit(SUPERSCRIPTS) {
        Some(format!("\\textsuperscript{{{digit}}}"))
    } else if let Some(digit) = digit(SUBSCRIPTS) {
        Some(format!("\\textsubscript{{{digit}}}"))
    } else {
        characters::is_text(c).then(|| c.to_string())
    }
}

/// A character that pdflatex lacks: built from a letter and its accents, or from its plain form, or
/// else as its code point. XeLaTeX and LuaLaTeX then get the character itself.
fn nearest_letters(c: char) -> String {
    let (accents, bare): (Vec<char>, Vec<char>) = c.nfkd().partition(|&c| is_combining_mark(c));
    let commands: Option<Vec<char>> = accents.into_iter().map(characters::accent).collect();
    let is_known = |&part: &char| part.is_ascii() || beyond_ascii(part).is_some();
    match commands {
        Some(commands) if bare.iter().all(is_known) => {
            let letters = escape(&String::from_iter(bare));
            commands.iter().fold(letters, |inner, command| format!("\\{command}{{{inner}}}"))
        }
        _ => {
            format!("{{\\ifdefined\\Umathcode {c}\\else[U+{:04X}]\\allowbreak\\fi}}", u32::from(c))
        }
    }
}

/// A number such as `-1.5e-7`, for math mode.
pub(crate) fn math_number(number: &str) -> String {
    match number.split_once('e') {
        Some((digits, exponent)) => format!("{digits} \\times 10^{{{exponent}}}"),
        None => number.replace(',', "{,}").replace('<', "{<}"),
    }
}

/// Each character that pdflatex has only in math, with its spelling there.
pub(crate) fn symbols() -> Vec<[&'static str; 2]> {
    let words: Vec<&str> = characters::MATH.split_ascii_whitespace().collect();
    words.as_chunks().0.to_vec()
}
