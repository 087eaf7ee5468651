//! A formula: checked once, and written for each format.

use std::collections::VecDeque;

use super::source::Piece;
use super::{Run, arguments, characters, commands, linear, mathml, office, parser, printable, tex};
use crate::suggest;

const LONGEST: usize = 2000;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Math {
    /// Whether the formula has a line of its own.
    pub(crate) display: bool,
    /// For pdflatex, without the dollar signs.
    pub(crate) latex: String,
    /// For Markdown, without the dollar signs; `None` if it holds words that would not be safe there.
    pub(crate) markdown: Option<String>,
    /// For pandoc, which may give it to TeX or to a browser; `None` as for Markdown.
    pub(crate) pandoc: Option<String>,
    pub(crate) runs: Vec<Run>,
    /// For Word; `None` for a symbol that its `runs` set as well.
    pub(crate) office: Option<String>,
    pub(crate) mathml: String,
}

/// What a formula is written with.
enum Unit<'a> {
    Char(char),
    Plain(&'a str),
    Number(&'a str),
}

/// What a formula is made of.
pub(super) enum Atom {
    Char(char),
    /// A backslash and this name or character.
    Command(String),
    /// TeX that was made here, and is the same for every format.
    Safe(String),
    /// A command of [`commands::TEXT`] and its words.
    Words(&'static str, String),
}

impl Math {
    /// The formula as a terminal shows it.
    pub(crate) fn to_plain(&self) -> String {
        super::plain::runs(&self.runs)
    }

    pub(super) fn parse(pieces: &[Piece<'_>], display: bool) -> Result<Self, String> {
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

fn atoms(pieces: &[Piece<'_>]) -> Result<Vec<Atom>, String> {
    let mut units = VecDeque::new();
    for piece in pieces {
        match *piece {
            Piece::Markup(markup) => units.extend(printable(markup).chars().map(Unit::Char)),
            Piece::Plain(plain) => units.push_back(Unit::Plain(plain)),
            Piece::Number(number) => units.push_back(Unit::Number(number)),
        }
    }
    if units.len() > LONGEST {
        return Err(format!("there are more than {LONGEST} characters"));
    }
    let mut atoms = Vec::new();
    while let Some(unit) = units.pop_front() {
        atoms.push(match unit {
            Unit::Plain(plain) => Atom::Words("text", printable(plain)),
            Unit::Number(number) => Atom::Safe(tex::math_number(number)),
            Unit::Char('\\') => command(&mut units)?,
            Unit::Char(c @ ('%' | '#' | '$')) => Atom::Command(c.to_string()),
            Unit::Char(c) if "`\"".contains(c) || !(c.is_ascii() || characters::is_math(c)) => {
                Atom::Words("text", c.to_string())
            }
            Unit::Char(c) => Atom::Char(c),
        });
    }
    Ok(atoms)
}

/// Reads what follows a backslash.
fn command(units: &mut VecDeque<Unit<'_>>) -> Result<Atom, String> {
    let mut name = String::new();
    while let Some(&Unit::Char(letter @ ('a'..='z' | 'A'..='Z'))) = units.front() {
        name.push(letter);
        units.pop_front();
    }
    if name.is_empty() {
        return match units.pop_front() {
            Some(Unit::Char(c)) if commands::ESCAPED.contains(c) => Ok(Atom::Command(c.into())),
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
    Ok(Atom::Safe(format!("\\{name}{{{argument}}}")))
}

/// Reads the `{words}` after the command `name`.
fn words(name: &str, units: &mut VecDeque<Unit<'_>>) -> Result<String, String> {
    let problem = || format!("`\\{name}` must be followed by plain words in braces");
    while units.pop_front_if(|unit| matches!(unit, Unit::Char(' '))).is_some() {}
    if !matches!(units.pop_front(), Some(Unit::Char('{'))) {
        return Err(problem());
    }
    let mut words = String::new();
    loop {
        match units.pop_front().ok_or_else(problem)? {
            Unit::Char('}') => return Ok(words),
            Unit::Char('{' | '$') => return Err(problem()),
            Unit::Char('\\') => match units.pop_front() {
                Some(Unit::Char(c)) if " {}%&#_$".contains(c) => words.push(c),
                _ => return Err(problem()),
            },
            Unit::Char(c) => words.push(c),
            Unit::Plain(text) | Unit::Number(text) => words += &printable(text),
        }
    }
}

/// The atoms as TeX; `special` spells those that a format needs spelt its own way.
pub(super) fn write(atoms: &[Atom], mut special: impl FnMut(&Atom) -> Option<String>) -> String {
    let mut tex = String::new();
    let mut after_name = false;
    for atom in atoms {
        let part = special(atom).unwrap_or_else(|| match atom {
            Atom::Char(c) => c.to_string(),
            Atom::Command(name) => format!("\\{name}"),
            Atom::Safe(safe) => safe.clone(),
            Atom::Words(command, words) => format!("\\{command}{{{words}}}"),
        });
        if after_name && part.starts_with(|c: char| c.is_alphabetic()) {
            tex.push(' ');
        }
        after_name = part.starts_with('\\') && part.ends_with(|c: char| c.is_ascii_alphabetic());
        tex += &part;
    }
    tex
}

fn for_latex(atoms: &[Atom], spell: fn(&str) -> String) -> String {
    write(atoms, |atom| match atom {
        Atom::Words(command, words) => Some(format!("\\{command}{{{}}}", spell(words))),
        Atom::Char(c) => characters::math(*c).map(str::to_owned),
        _ => None,
    })
}

/// True if TeX and a browser both print these words as they stand, and Markdown finds nothing in them.
fn are_tame(words: &str) -> bool {
    words.chars().all(|c| c.is_alphanumeric() || " .,:;-+=/()'".contains(c))
}

fn for_pandoc(atoms: &[Atom]) -> Option<String> {
    let is_safe = atoms.iter().all(|atom| match atom {
        Atom::Words(_, words) => are_tame(words),
        Atom::Command(name) => name != "$",
        _ => true,
    });
    let tex = for_latex(atoms, str::to_owned);
    // Trimming the space of a final `\ ` would leave its backslash to escape the closing dollar sign.
    let tex = if tex.trim_end().ends_with('\\') { tex + "{}" } else { tex };
    // Quarto would obey a shortcode even within a formula.
    is_safe.then(|| tex.trim().replace("{{<", "{{ <").replace(">}}", "> }}"))
}

/// GitHub reads a formula as Markdown first, and other viewers read it only so. This spelling has
/// no tag, link, emphasis, column bar or backslash escape for them to find.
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
                safe &= are_tame(words);
                return None;
            }
            _ => return None,
        };
        Some(spelling.to_owned())
    });
    safe.then(|| tex.replace("](", "] (").replace("]:", "] :").replace("}_", "} _ ").trim().into())
}
