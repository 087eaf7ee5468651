//! Reads a TeX formula from a script, checks it, and prepares it for every output format.
//!
//! The Markdown reader calls [`Math::parse`] for each `$...$` in a label, a caption or a report.
//! The formula is first split into *atoms* (its tokens), and any command that is not on the allowed
//! list is refused. The TeX for LaTeX and Markdown is written afresh from the atoms. They are also
//! parsed into a tree, from which MathML, Word's equations and plain text are written. A formula
//! may hold values that the script inserted with `{{ }}`; these become numbers or words, and never
//! commands. `printable` puts text on one line and drops its control characters.

use std::collections::VecDeque;

use super::source::SourcePiece;
use super::{
    TextRun, arguments, characters, commands, linear, mathml, office, parser, printable, tex,
};
use crate::suggest;

/// The most characters in a formula. An inserted value counts as one.
const MAX_LENGTH: usize = 2000;

/// A valid formula, in the spelling of each output format.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Math {
    /// Whether the formula has a line of its own.
    pub(crate) display: bool,
    /// The TeX for pdflatex, without the dollar signs.
    pub(crate) latex: String,
    /// The TeX for GitHub's Markdown, without the dollar signs. It is `None` if the formula has
    /// characters that Markdown could misread; `runs` is then used.
    pub(crate) markdown: Option<String>,
    /// The TeX for pandoc, which may pass it to LaTeX or to a browser. It is `None` if the formula
    /// has words or signs that are not safe in both; `runs` is then used.
    pub(crate) pandoc: Option<String>,
    /// The formula as a line of Unicode characters, for the terminal and for figures. Each run is a
    /// stretch of characters with one slant and one height above the baseline.
    pub(crate) runs: Vec<TextRun>,
    /// The Office Math XML for Word. It is `None` for a formula so simple that `runs` show it
    /// equally well, such as a letter with one subscript.
    pub(crate) office: Option<String>,
    /// The MathML element for HTML.
    pub(crate) mathml: String,
}

/// The smallest unit of a formula's source: a character that the author wrote, or a whole inserted
/// value.
enum InputUnit<'a> {
    Char(char),
    /// Inserted text, which came from data.
    Plain(&'a str),
    /// An inserted number, already formatted.
    Number(&'a str),
}

/// A token of a formula, after its commands have been recognised and checked.
pub(super) enum Atom {
    Char(char),
    /// A backslash and this name or character.
    Command(String),
    /// TeX that this file generated, such as a number or `\begin{cases}`. It is the same in every
    /// format.
    Verbatim(String),
    /// A command that takes ordinary words, such as `\text` or `\textbf`, and those words.
    Words(&'static str, String),
}

impl Math {
    /// The formula as a terminal shows it.
    pub(crate) fn to_plain(&self) -> String {
        super::plain::runs(&self.runs)
    }

    /// Parses the source of a formula, whose `pieces` are TeX that the author wrote (`Markup`) and
    /// inserted values. The error tells the script's author what is wrong.
    pub(super) fn parse(pieces: &[SourcePiece<'_>], display: bool) -> Result<Self, String> {
        // `braced` puts braces around the arguments of commands, subscripts and superscripts.
        let atoms = arguments::braced(atoms(pieces)?)?;
        let parts = parser::parse(&atoms, display)?;
        Ok(Self {
            display,
            latex: for_latex(&atoms, tex::escape),
            markdown: for_markdown(&atoms),
            pandoc: for_pandoc(&atoms),
            runs: linear::runs(&parts),
            office: (display || !office::is_symbol(&parts)).then(|| office::xml(&parts)),
            mathml: mathml::xml(&parts, display),
        })
    }
}

/// Splits the source of a formula into atoms.
fn atoms(pieces: &[SourcePiece<'_>]) -> Result<Vec<Atom>, String> {
    let mut units = VecDeque::new();
    for piece in pieces {
        match *piece {
            SourcePiece::Markup(markup) => {
                units.extend(printable(markup).chars().map(InputUnit::Char))
            }
            SourcePiece::Plain(plain) => units.push_back(InputUnit::Plain(plain)),
            SourcePiece::Number(number) => units.push_back(InputUnit::Number(number)),
        }
    }
    if units.len() > MAX_LENGTH {
        return Err(format!("there are more than {MAX_LENGTH} characters"));
    }
    let mut atoms = Vec::new();
    while let Some(unit) = units.pop_front() {
        atoms.push(match unit {
            InputUnit::Plain(plain) => Atom::Words("text", printable(plain)),
            InputUnit::Number(number) => Atom::Verbatim(tex::math_number(number)),
            InputUnit::Char('\\') => command(&mut units)?,
            // These are special to TeX, so they get a backslash.
            InputUnit::Char(c @ ('%' | '#' | '$')) => Atom::Command(c.to_string()),
            // Quotes, and characters beyond ASCII that have no math command, are set as text.
            InputUnit::Char(c)
                if "`\"".contains(c) || !(c.is_ascii() || characters::is_math(c)) =>
            {
                Atom::Words("text", c.to_string())
            }
            InputUnit::Char(c) => Atom::Char(c),
        });
    }
    Ok(atoms)
}

/// Reads what follows a backslash.
fn command(units: &mut VecDeque<InputUnit<'_>>) -> Result<Atom, String> {
    let mut name = String::new();
    while let Some(&InputUnit::Char(letter @ ('a'..='z' | 'A'..='Z'))) = units.front() {
        name.push(letter);
        units.pop_front();
    }
    if name.is_empty() {
        return match units.pop_front() {
            // An escaped character, as in `\,` or `\{`.
            Some(InputUnit::Char(c)) if commands::ESCAPED.contains(c) => {
                Ok(Atom::Command(c.into()))
            }
            _ => Err("a backslash starts no command".to_owned()),
        };
    }
    if let Some(command) = commands::TEXT.iter().find(|command| **command == name) {
        return Ok(Atom::Words(command, words(&name, units)?));
    }
    if !commands::all().any(|known| known == name) {
        let near = suggest::nearest(&name, commands::all().filter(|known| known.len() > 3));
        let hint = near.map(|near| format!("; did you mean `\\{near}`?")).unwrap_or_default();
        return Err(format!("`\\{name}` is not a math command that reports can use{hint}"));
    }
    if !["begin", "end", "operatorname"].contains(&name.as_str()) {
        return Ok(Atom::Command(name));
    }
    let argument = words(&name, units)?;
    if name == "operatorname" && !argument.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
        return Err("`\\operatorname` takes only letters and digits".to_owned());
    }
    if name != "operatorname" && !commands::ENVIRONMENTS.contains(&argument.as_str()) {
        let known = suggest::listing(commands::ENVIRONMENTS, "and");
        return Err(format!("there is no environment `{argument}`; there are {known}"));
    }
    Ok(Atom::Verbatim(format!("\\{name}{{{argument}}}")))
}

/// Reads the `{words}` after the command `name`.
fn words(name: &str, units: &mut VecDeque<InputUnit<'_>>) -> Result<String, String> {
    let problem = || format!("`\\{name}` must be followed by plain words in braces");
    while units.pop_front_if(|unit| matches!(unit, InputUnit::Char(' '))).is_some() {}
    if !matches!(units.pop_front(), Some(InputUnit::Char('{'))) {
        return Err(problem());
    }
    let mut words = String::new();
    loop {
        match units.pop_front().ok_or_else(problem)? {
            InputUnit::Char('}') => return Ok(words),
            InputUnit::Char('{' | '$') => return Err(problem()),
            InputUnit::Char('\\') => match units.pop_front() {
                Some(InputUnit::Char(c)) if " {}%&#_$".contains(c) => words.push(c),
                _ => return Err(problem()),
            },
            InputUnit::Char(c) => words.push(c),
            InputUnit::Plain(text) | InputUnit::Number(text) => words += &printable(text),
        }
    }
}

/// Writes the atoms as TeX. `special` is called once for each atom, in order, and may return a
/// spelling that replaces the usual one.
pub(super) fn write(atoms: &[Atom], mut special: impl FnMut(&Atom) -> Option<String>) -> String {
    let mut tex = String::new();
    let mut after_name = false;
    for atom in atoms {
        let part = special(atom).unwrap_or_else(|| match atom {
            Atom::Char(c) => c.to_string(),
            Atom::Command(name) => format!("\\{name}"),
            Atom::Verbatim(verbatim) => verbatim.clone(),
            Atom::Words(command, words) => format!("\\{command}{{{words}}}"),
        });
        // A space keeps a letter from becoming a part of the command's name.
        if after_name && part.starts_with(|c: char| c.is_alphabetic()) {
            tex.push(' ');
        }
        after_name = part.starts_with('\\') && part.ends_with(|c: char| c.is_ascii_alphabetic());
        tex += &part;
    }
    tex
}

/// The TeX for pdflatex, with commands in place of Unicode symbols. `spell` escapes the words
/// within `\text` and its like.
fn for_latex(atoms: &[Atom], spell: fn(&str) -> String) -> String {
    write(atoms, |atom| match atom {
        Atom::Words(command, words) => Some(format!("\\{command}{{{}}}", spell(words))),
        Atom::Char(c) => characters::math(*c).map(str::to_owned),
        _ => None,
    })
}

/// True if TeX and a browser both print these words as they stand, and they hold no Markdown.
fn are_safe_words(words: &str) -> bool {
    words.chars().all(|c| c.is_alphanumeric() || " .,:;-+=/()'".contains(c))
}

/// The TeX for pandoc and Quarto, or `None` if it cannot be written safely.
fn for_pandoc(atoms: &[Atom]) -> Option<String> {
    let is_safe = atoms.iter().all(|atom| match atom {
        Atom::Words(_, words) => are_safe_words(words),
        Atom::Command(name) => name != "$",
        _ => true,
    });
    let tex = for_latex(atoms, str::to_owned);
    // Trimming the space of a final `\ ` would leave its backslash to escape the closing `$`.
    let tex = if tex.trim_end().ends_with('\\') { tex + "{}" } else { tex };
    // Quarto would expand a shortcode, `{{< name >}}`, even within a formula.
    is_safe.then(|| tex.trim().replace("{{<", "{{ <").replace(">}}", "> }}"))
}

/// The TeX for a Markdown file, or `None` if it cannot be written safely.
///
/// GitHub reads a formula as Markdown first, and other viewers read it only as Markdown. This
/// spelling therefore has no tag, link, emphasis, column bar or backslash escape for them to find.
fn for_markdown(atoms: &[Atom]) -> Option<String> {
    let mut safe = true;
    let tex = write(atoms, |atom| {
        let spelling = match atom {
            Atom::Char('<') => "\\lt",
            Atom::Char('>') => "\\gt",
            Atom::Char('|') => "\\vert",
            Atom::Char('*') => "\\ast",
            Atom::Command(name) => match name.as_str() {
                "{" => "\\lbrace",
                "}" => "\\rbrace",
                "|" => "\\Vert",
                "\\" => "\\cr",
                "," | ":" | ";" | " " => "\\thinspace",
                "!" => "{}",
                "%" | "&" | "#" | "_" | "$" => {
                    safe = false;
                    return None;
                }
                _ => return None,
            },
            Atom::Words(_, words) => {
                safe &= are_safe_words(words);
                return None;
            }
            _ => return None,
        };
        Some(spelling.to_owned())
    });
    // The added spaces break up what Markdown would read as a link or as the start of emphasis.
    safe.then(|| tex.replace("](", "] (").replace("]:", "] :").replace("}_", "} _ ").trim().into())
}
