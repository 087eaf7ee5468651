//! A formula as a line of Unicode characters, for the terminal, CSV and SVG.

use std::slice::Iter;

use pulldown_latex::event::{
    Content, EnvironmentFlow, Event, Font, Grouping, ScriptPosition, ScriptType, StateChange,
    Visual,
};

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

pub(super) fn runs(events: &[Event<'_>]) -> Vec<Run> {
    let mut writer = Writer { events: events.iter(), runs: Vec::new(), upright: false };
    while writer.element(Level::Base) {}
    writer.runs
}

struct Writer<'a> {
    events: Iter<'a, Event<'a>>,
    runs: Vec<Run>,
    upright: bool,
}

impl Writer<'_> {
    /// Writes the next element, and says whether there was one before the end of its group.
    fn element(&mut self, level: Level) -> bool {
        match self.events.next() {
            None | Some(Event::End) => return false,
            Some(Event::Content(content)) => self.content(content, level),
            Some(Event::Begin(grouping)) => self.group(grouping, level),
            Some(Event::Script { ty, position }) => self.script(*ty, *position, level),
            Some(Event::Visual(Visual::Fraction(_))) => {
                self.operand(level);
                self.push("/", false, level);
                self.operand(level);
            }
            Some(Event::Visual(Visual::Negation)) => {
                self.element(level);
                self.accent('\u{338}');
            }
            Some(Event::Visual(root)) => {
                self.push("√", false, level);
                self.operand(level);
                if *root == Visual::Root {
                    self.element(Level::Below);
                }
            }
            Some(Event::StateChange(StateChange::Font(font))) => {
                self.upright = matches!(font, Some(Font::UpRight | Font::Bold));
            }
            Some(Event::EnvironmentFlow(EnvironmentFlow::NewLine { .. })) => {
                self.push("; ", false, level);
            }
            Some(Event::Space { .. } | Event::EnvironmentFlow(_)) => self.space(level),
            Some(Event::StateChange(_)) => {}
        }
        true
    }

    fn group(&mut self, grouping: &Grouping, level: Level) {
        let (open, close) = match grouping {
            Grouping::LeftRight(open, close) => (*open, *close),
            _ => (None, None),
        };
        let upright = self.upright;
        self.push(&String::from_iter(open), false, level);
        while self.element(level) {}
        self.push(&String::from_iter(close), false, level);
        self.upright = upright;
    }

    fn script(&mut self, ty: ScriptType, position: ScriptPosition, level: Level) {
        self.element(level);
        if ty == ScriptType::Superscript
            && position == ScriptPosition::AboveBelow
            && let Some(accent) = self.events.as_slice().first().and_then(combining_accent)
        {
            self.events.next();
            return self.accent(accent);
        }
        let inner = |script| if level == Level::Base { script } else { level };
        if ty != ScriptType::Superscript {
            self.element(inner(Level::Below));
        }
        if ty != ScriptType::Subscript {
            self.element(inner(Level::Above));
        }
    }

    /// Writes a part of a fraction or a root, in parentheses unless it is a single term.
    fn operand(&mut self, level: Level) {
        let before = std::mem::take(&mut self.runs);
        self.element(level);
        let own = std::mem::replace(&mut self.runs, before);
        let is_number = own.iter().all(|run| run.text.parse::<f64>().is_ok());
        let on_the_line = own.iter().filter(|run| run.level == level);
        let is_term = is_number || on_the_line.flat_map(|run| run.text.chars()).count() <= 1;
        self.push(if is_term { "" } else { "(" }, false, level);
        own.iter().for_each(|run| self.push(&run.text, run.italic, run.level));
        self.push(if is_term { "" } else { ")" }, false, level);
    }

    fn content(&mut self, content: &Content<'_>, level: Level) {
        let mut buffer = [0; 8];
        match *content {
            Content::Text(text) | Content::Number(text) => self.push(text, false, level),
            Content::Function(name) => {
                if self.last().is_some_and(char::is_alphanumeric) {
                    self.space(level);
                }
                self.push(name, false, level);
                let next = self.events.as_slice().first();
                if !matches!(next, None | Some(Event::Content(Content::Delimiter { .. }))) {
                    self.space(level);
                }
            }
            Content::Ordinary { content, .. } => {
                let slants = content.is_ascii_alphabetic() || content.is_lowercase();
                self.push(content.encode_utf8(&mut buffer), slants && !self.upright, level);
            }
            Content::BinaryOp { content, .. } => {
                let is_sign = self.last().is_none_or(|last| " ([{⌊⌈,".contains(last));
                self.operator(content.encode_utf8(&mut buffer), !is_sign, level);
            }
            Content::Relation { content, .. } => {
                let symbol = String::from_utf8_lossy(content.encode_utf8_to_buf(&mut buffer));
                self.operator(&symbol, self.last().is_some(), level);
            }
            Content::Punctuation(mark) => {
                self.push(mark.encode_utf8(&mut buffer), false, level);
                if mark != '.' {
                    self.space(level);
                }
            }
            Content::LargeOp { content, .. } | Content::Delimiter { content, .. } => {
                self.push(content.encode_utf8(&mut buffer), false, level);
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

    fn accent(&mut self, accent: char) {
        if let Some(run) = self.runs.last_mut() {
            run.text.push(accent);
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

pub(super) fn combining_accent(event: &Event<'_>) -> Option<char> {
    let Event::Content(Content::Ordinary { content, .. }) = event else { return None };
    Some(match content {
        '^' | 'ˆ' => '\u{302}',
        '~' | '˜' => '\u{303}',
        '‾' | '¯' => '\u{304}',
        '˘' => '\u{306}',
        '˙' => '\u{307}',
        '¨' => '\u{308}',
        'ˇ' => '\u{30c}',
        '→' => '\u{20d7}',
        _ => return None,
    })
}
