//! Writes the syntax tree of a TeX formula as a single line of Unicode characters.
//!
//! This form serves wherever real math cannot be set: the terminal, CSV, and the labels of SVG, PDF
//! and PNG figures. A fraction becomes `a/b`, and a matrix a list of rows. The result is a list of
//! *runs*: stretches of characters that share a slant and a level (baseline, subscript or
//! superscript). A *script* is here a subscript or a superscript.

use super::formula::{Accent, MathFont, MathNode, MathSymbol, Scripts, SymbolClass};

/// A stretch of characters with one slant and one vertical position.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TextRun {
    pub(crate) text: String,
    pub(crate) italic: bool,
    pub(crate) level: ScriptLevel,
}

/// The vertical position of characters: on the baseline, in a subscript, or in a superscript.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ScriptLevel {
    Base,
    Below,
    Above,
}

impl ScriptLevel {
    /// The height above the baseline at which this level is set, in ems (multiples of the font
    /// size).
    pub(crate) fn rise(self) -> f64 {
        match self {
            Self::Base => 0.0,
            Self::Below => -0.2,
            Self::Above => 0.38,
        }
    }
}

/// The parts of a formula as one line of runs.
pub(super) fn runs(parts: &[MathNode]) -> Vec<TextRun> {
    let mut writer = RunWriter { runs: Vec::new() };
    writer.row(parts, ScriptLevel::Base);
    writer.runs
}

/// Collects the runs of a formula. Each method appends one kind of node at the given `level`.
struct RunWriter {
    runs: Vec<TextRun>,
}

impl RunWriter {
    fn row(&mut self, parts: &[MathNode], level: ScriptLevel) {
        parts.iter().for_each(|part| self.node(part, level));
    }

    fn node(&mut self, part: &MathNode, level: ScriptLevel) {
        match part {
            MathNode::Symbol(symbol) => self.symbol(symbol, level),
            // A space of any positive width becomes one blank.
            MathNode::Space(ems) if *ems > 0.0 => self.space(level),
            MathNode::Space(_) => {}
            MathNode::Row(parts) | MathNode::Operator(parts) | MathNode::Sized(_, parts) => {
                self.row(parts, level);
            }
            // Brackets around a body. Either may be absent.
            MathNode::Fenced { open, close, body } => {
                self.push(&String::from_iter(*open), false, level);
                self.row(body, level);
                self.push(&String::from_iter(*close), false, level);
            }
            // A fraction without a rule (its bar) is a binomial coefficient.
            MathNode::Fraction { numerator, denominator, has_rule } => {
                self.operand(numerator, level);
                self.push(if *has_rule { "/" } else { " choose " }, false, level);
                self.operand(denominator, level);
            }
            MathNode::Root { radicand, index } => {
                index.iter().for_each(|index| self.node(index, ScriptLevel::Above));
                self.push("√", false, level);
                self.operand(radicand, level);
            }
            MathNode::Accented(accent, base) => self.accented(*accent, base, level),
            MathNode::Scripts(scripts) => self.scripts(scripts, level),
            MathNode::Table(_, rows) => {
                for (index, cells) in rows.iter().enumerate() {
                    self.push(if index == 0 { "" } else { "; " }, false, level);
                    for (column, cell) in cells.iter().enumerate() {
                        if column > 0 {
                            self.space(level);
                        }
                        self.row(cell, level);
                    }
                }
            }
        }
    }

    /// Writes the base and then the accent as a combining mark. Such a mark covers one character,
    /// so a base of several terms is put in parentheses. A brace over or under it is left out.
    fn accented(&mut self, accent: Accent, base: &MathNode, level: ScriptLevel) {
        let is_operator =
            |part: &MathNode| matches!(part.class(), SymbolClass::Binary | SymbolClass::Relation);
        let has_terms = base.parts().iter().skip(1).any(is_operator);
        self.push(if has_terms { "(" } else { "" }, false, level);
        self.node(base, level);
        self.push(if has_terms { ")" } else { "" }, false, level);
        let mark = match accent {
            Accent::Mark { combining, .. } => combining,
            Accent::Overline => '\u{304}',
            Accent::Underline => '\u{332}',
            Accent::Overbrace | Accent::Underbrace => return,
        };
        if let Some(run) = self.runs.last_mut() {
            run.text.push(mark);
        }
    }

    /// Writes a base with its subscript and superscript. There are only three levels, so a script
    /// within a script stays at the level of the outer one.
    fn scripts(&mut self, Scripts { base, below, above, .. }: &Scripts, level: ScriptLevel) {
        let inner = |script| if level == ScriptLevel::Base { script } else { level };
        self.node(base, level);
        below.iter().for_each(|below| self.node(below, inner(ScriptLevel::Below)));
        for part in above.iter().flat_map(MathNode::parts) {
            // The character of a prime is raised already.
            self.node(part, if part.is_prime() { level } else { inner(ScriptLevel::Above) });
        }
    }

    /// Writes a part of a fraction or a root. It gets parentheses unless it is a number, or has at
    /// most one character apart from its scripts.
    fn operand(&mut self, part: &MathNode, level: ScriptLevel) {
        // The part is first written on its own, in order to see what it consists of.
        let before = std::mem::take(&mut self.runs);
        self.node(part, level);
        let operand = std::mem::replace(&mut self.runs, before);
        let is_number = operand.iter().all(|run| run.text.parse::<f64>().is_ok());
        let on_the_line = operand.iter().filter(|run| run.level == level);
        let is_term = is_number || on_the_line.flat_map(|run| run.text.chars()).count() <= 1;
        self.push(if is_term { "" } else { "(" }, false, level);
        operand.iter().for_each(|run| self.push(&run.text, run.italic, run.level));
        self.push(if is_term { "" } else { ")" }, false, level);
    }

    fn symbol(&mut self, MathSymbol { text, class, font }: &MathSymbol, level: ScriptLevel) {
        match class {
            SymbolClass::Binary => {
                // At the start, or after a space, a bracket or a comma, the operator is a sign, as
                // in "(-1)".
                let is_sign = self.last().is_none_or(|last| " ([{⌊⌈,".contains(last));
                self.operator(text, !is_sign, level);
            }
            SymbolClass::Relation => self.operator(text, self.last().is_some(), level),
            SymbolClass::Punctuation if text != "." => {
                self.push(text, false, level);
                self.space(level);
            }
            _ => {
                let slants = match font {
                    MathFont::Upright | MathFont::Bold => false,
                    _ => text.starts_with(char::is_alphabetic),
                };
                self.push(text, slants, level);
            }
        }
    }

    /// Writes an upright sign, with a space on either side if `spaced` is true.
    fn operator(&mut self, symbol: &str, spaced: bool, level: ScriptLevel) {
        if spaced {
            self.space(level);
        }
        self.push(symbol, false, level);
        if spaced {
            self.space(level);
        }
    }

    /// Adds a space, except after another space and within a subscript or a superscript.
    fn space(&mut self, level: ScriptLevel) {
        if level == ScriptLevel::Base && self.last() != Some(' ') {
            self.push(" ", false, level);
        }
    }

    /// The last character written.
    fn last(&self) -> Option<char> {
        self.runs.last()?.text.chars().last()
    }

    /// Appends text, joining it to the last run if that has the same style.
    fn push(&mut self, text: &str, italic: bool, level: ScriptLevel) {
        match self.runs.last_mut() {
            _ if text.is_empty() => {}
            Some(last) if (last.italic, last.level) == (italic, level) => last.text += text,
            _ => self.runs.push(TextRun { text: text.to_owned(), italic, level }),
        }
    }
}
