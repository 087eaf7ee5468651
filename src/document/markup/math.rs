//! A formula: checked once, and written for each format.

use std::collections::VecDeque;
use std::convert::Infallible;

use pulldown_latex::config::DisplayMode;
use pulldown_latex::event::{Content, Dimension, DimensionUnit, Event};
use pulldown_latex::{Parser, RenderConfig, Storage, push_mathml};

use super::source::Piece;
use super::{Run, arguments, characters, commands, linear, office, printable, tex};
use crate::suggest;

const LONGEST: usize = 2000;

/// Stands before the index of some words, in what the MathML parser reads.
const WORDS: char = '\u{e000}';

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
    mathml: String,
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
        let mut words = Vec::new();
        let source = write(&atoms, |atom| match atom {
            Atom::Words(command, text) => {
                words.push(text.clone());
                Some(format!("\\{command}{{{WORDS}{}}}", words.len() - 1))
            }
            _ => None,
        });
        let storage = Storage::new();
        let events = Parser::new(&source, &storage)
            .map(|event| event.map(|event| with_words(event, &words)))
            .collect::<Result<Vec<_>, _>>()
            .map_err(|error| {
                let error = error.to_string();
                let cause = error.lines().next().unwrap_or_default();
                cause.trim_start_matches("parsing error: ").to_owned()
            })?;
        let runs = linear::runs(&events);
        let office = (display || !office::is_symbol(&events)).then(|| office::xml(&events));
        let mut mathml = String::new();
        let display_mode = if display { DisplayMode::Block } else { DisplayMode::Inline };
        let config = RenderConfig { display_mode, ..RenderConfig::default() };
        push_mathml(&mut mathml, events.into_iter().map(Ok::<_, Infallible>), config)
            .map_err(|error| error.to_string())?;
        let markdown = for_markdown(&atoms);
        Ok(Self {
            display,
            latex: for_latex(&atoms, tex::escape),
            pandoc: markdown.is_some().then(|| for_latex(&atoms, str::to_owned)),
            markdown,
            runs,
            office,
            mathml,
        })
    }

    pub(crate) fn mathml(&self) -> String {
        self.mathml.replace("><<", ">&lt;<").replace(">&<", ">&amp;<")
    }
}

fn with_words<'a>(event: Event<'a>, words: &'a [String]) -> Event<'a> {
    let Event::Content(Content::Text(text)) = event else { return event };
    // The parser gives `\ ` and `~` as an HTML entity, which its writer would then escape.
    if text == "&nbsp;" {
        let width = Some(Dimension::new(0.33, DimensionUnit::Em));
        return Event::Space { width, height: None, depth: None };
    }
    let own = text.strip_prefix(WORDS).and_then(|index| words.get(index.parse::<usize>().ok()?));
    Event::Content(Content::Text(own.map_or(text, String::as_str)))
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
fn write(atoms: &[Atom], mut special: impl FnMut(&Atom) -> Option<String>) -> String {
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

/// GitHub reads a formula as Markdown first, and other viewers read it only so. This spelling has
/// no tag, link, emphasis, column bar or backslash escape for them to find.
fn for_markdown(atoms: &[Atom]) -> Option<String> {
    let is_tame = |c: char| c.is_alphanumeric() || " .,:;-+=/()'".contains(c);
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
                safe &= words.chars().all(is_tame);
                return None;
            }
            _ => return None,
        };
        Some(spelling.to_owned())
    });
    safe.then(|| tex.replace("](", "] (").replace("]:", "] :").replace("}_", "} _ ").trim().into())
}
