//! A formula as a line of Unicode characters, for the terminal, CSV and SVG.

use super::formula::{Accent, Class, Font, Node, Scripts, Symbol};

/// Characters in one style.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Run {
    pub(crate) text: String,
    pub(crate) italic: bool,
    pub(crate) level: Level,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Level {
    Base,
    Below,
    Above,
}

impl Level {
    /// Above the baseline, in ems.
    pub(crate) fn rise(self) -> f64 {
        match self {
            Self::Base => 0.0,
            Self::Below => -0.2,
            Self::Above => 0.38,
        }
    }
}

pub(super) fn runs(parts: &[Node]) -> Vec<Run> {
    let mut writer = Writer { runs: Vec::new() };
    writer.row(parts, Level::Base);
    writer.runs
}

struct Writer {
    runs: Vec<Run>,
}

impl Writer {
    fn row(&mut self, parts: &[Node], level: Level) {
        parts.iter().for_each(|part| self.node(part, level));
    }

    fn node(&mut self, part: &Node, level: Level) {
        match part {
            Node::Symbol(symbol) => self.symbol(symbol, level),
            Node::Space(ems) if *ems > 0.0 => self.space(level),
            Node::Space(_) => {}
            Node::Row(parts) | Node::Operator(parts) | Node::Sized(_, parts) => {
                self.row(parts, level);
            }
            Node::Fenced { open, close, body } => {
                self.push(&String::from_iter(*open), false, level);
                self.row(body, level);
                self.push(&String::from_iter(*close), false, level);
            }
            Node::Fraction { numerator, denominator, has_rule } => {
                self.operand(numerator, level);
                self.push(if *has_rule { "/" } else { " choose " }, false, level);
                self.operand(denominator, level);
            }
            Node::Root { radicand, index } => {
                index.iter().for_each(|index| self.node(index, Level::Above));
                self.push("√", false, level);
                self.operand(radicand, level);
            }
            Node::Accented(accent, base) => self.accented(*accent, base, level),
            Node::Scripts(scripts) => self.scripts(scripts, level),
            Node::Table(_, rows) => {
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

    /// A combining mark covers one character, so a base of several terms is put in parentheses.
    fn accented(&mut self, accent: Accent, base: &Node, level: Level) {
        let is_operator = |part: &Node| matches!(part.class(), Class::Binary | Class::Relation);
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

    fn scripts(&mut self, Scripts { base, below, above, .. }: &Scripts, level: Level) {
        let inner = |script| if level == Level::Base { script } else { level };
        self.node(base, level);
        below.iter().for_each(|below| self.node(below, inner(Level::Below)));
        for part in above.iter().flat_map(Node::parts) {
            // The character of a prime is raised already.
            self.node(part, if part.is_prime() { level } else { inner(Level::Above) });
        }
    }

    /// Writes a part of a fraction or a root, in parentheses unless it is a single term.
    fn operand(&mut self, part: &Node, level: Level) {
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

    fn symbol(&mut self, Symbol { text, class, font }: &Symbol, level: Level) {
        match class {
            Class::Binary => {
                let is_sign = self.last().is_none_or(|last| " ([{⌊⌈,".contains(last));
                self.operator(text, !is_sign, level);
            }
            Class::Relation => self.operator(text, self.last().is_some(), level),
            Class::Punctuation if text != "." => {
                self.push(text, false, level);
                self.space(level);
            }
            _ => {
                let slants = match font {
                    Font::Upright | Font::Bold => false,
                    _ => text.starts_with(char::is_alphabetic),
                };
                self.push(text, slants, level);
            }
        }
    }

    fn operator(&mut self, symbol: &str, spaced: bool, level: Level) {
        if spaced {
            self.space(level);
        }
        self.push(symbol, false, level);
        if spaced {
            self.space(level);
        }
    }

    fn space(&mut self, level: Level) {
        if level == Level::Base && self.last() != Some(' ') {
            self.push(" ", false, level);
        }
    }

    fn last(&self) -> Option<char> {
        self.runs.last()?.text.chars().last()
    }

    fn push(&mut self, text: &str, italic: bool, level: Level) {
        match self.runs.last_mut() {
            _ if text.is_empty() => {}
            Some(last) if (last.italic, last.level) == (italic, level) => last.text += text,
            _ => self.runs.push(Run { text: text.to_owned(), italic, level }),
        }
    }
}
