//! Escapes characters and numbers for LaTeX and BibTeX.
//!
//! The LaTeX report, the bibliography and the reader of formulas all use this. It lives here, and
//! not with the other formats in `report`, because a formula's LaTeX is made as soon as the formula
//! is parsed. The output must compile with pdflatex, which knows few characters beyond ASCII. A
//! character that it lacks in text is written as a math command, built from a letter and its
//! accents, or printed as its code point.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::characters::{self, SUBSCRIPTS, SUPERSCRIPTS};

/// LaTeX that prints exactly these characters.
pub(crate) fn escape(text: &str) -> String {
    let mut tex = String::with_capacity(text.len());
    let (mut previous, mut unbroken) = (None, 0_usize);
    for c in text.chars() {
        unbroken = if c == ' ' { 0 } else { unbroken + 1 };
        // A line may end before the 26th character of a very long word, such as an address, and
        // before every eighth after that. No column or line could otherwise hold the word.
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
            // Non-breaking spaces.
            '\u{a0}' | '\u{202f}' => tex.push('~'),
            _ if c.is_ascii() => tex.push(c),
            _ => {
                tex += &beyond_ascii(c).or_else(|| nearest_letters(c)).unwrap_or_else(|| unknown(c))
            }
        }
        previous = Some(c);
    }
    tex
}

/// The LaTeX for a character beyond ASCII, if pdflatex has that very character in text or in math.
fn beyond_ascii(c: char) -> Option<String> {
    let digit = |digits: &str| digits.chars().position(|listed| listed == c);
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

/// The LaTeX for a character that pdflatex lacks, built from its Unicode decomposition: a letter
/// with accent commands, or a plainer form such as "fi" for the ligature.
fn nearest_letters(c: char) -> Option<String> {
    let (accents, bare): (Vec<char>, Vec<char>) = c.nfkd().partition(|&c| is_combining_mark(c));
    let commands: Vec<char> = accents.into_iter().map(characters::accent).collect::<Option<_>>()?;
    bare.iter().all(|&part| part.is_ascii() || beyond_ascii(part).is_some()).then(|| {
        let letters = escape(&String::from_iter(bare));
        commands.iter().fold(letters, |inner, command| format!("\\{command}{{{inner}}}"))
    })
}

/// The text that pdflatex prints in place of a character that it cannot set, such as `[U+65E5]`. It
/// is `None` for a character that it can set.
pub(crate) fn code_point(c: char) -> Option<String> {
    let can_set = c.is_ascii() || beyond_ascii(c).or_else(|| nearest_letters(c)).is_some();
    (!can_set).then(|| format!("[U+{:04X}]", u32::from(c)))
}

/// The LaTeX for a character that pdflatex cannot set, and prints as its code point. XeLaTeX and
/// LuaLaTeX, which alone define `\Umathcode`, get the character itself.
fn unknown(c: char) -> String {
    format!("{{\\ifdefined\\Umathcode {c}\\else[U+{:04X}]\\allowbreak\\fi}}", u32::from(c))
}

/// A letter of a name as BibTeX, biber and pandoc all read it. One beyond ASCII is put in braces,
/// with its accents as commands.
pub(crate) fn bibtex_letter(c: char) -> String {
    let spelling = match c {
        _ if c.is_ascii() => return c.to_string(),
        'Ø' => r"\O".to_owned(),
        'ø' => r"\o".to_owned(),
        _ => nearest_letters(c).unwrap_or_else(|| c.to_string()),
    };
    format!("{{{spelling}}}")
}

/// A formatted number such as `-1.5e-7` as TeX for math mode. Braces keep TeX from putting space
/// around a comma or a `<`.
pub(crate) fn math_number(number: &str) -> String {
    match number.split_once('e') {
        Some((digits, exponent)) => format!("{digits} \\times 10^{{{exponent}}}"),
        None => number.replace(',', "{,}").replace('<', "{<}"),
    }
}

/// Each character that pdflatex has only in math, with its spelling there, such as α and `\alpha`.
pub(crate) fn symbols() -> Vec<[&'static str; 2]> {
    let words: Vec<&str> = characters::MATH.split_ascii_whitespace().collect();
    let (pairs, _) = words.as_chunks();
    pairs.to_vec()
}
