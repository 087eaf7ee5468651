//! A formula as Office Math, which Word sets and edits.

use std::slice::Iter;

use pulldown_latex::event::{
    Content, DelimiterType, EnvironmentFlow, Event, Font, Grouping, ScriptPosition, ScriptType,
    StateChange, Visual,
};
use quick_xml::escape::escape;

use super::linear::combining_accent;

/// The contents of an `m:oMath` element.
pub(super) fn xml(events: &[Event<'_>]) -> String {
    Writer { events: events.iter(), font: None }.row(false)
}

/// Marks a run as text.
const TEXT: &str = "<m:nor/>";

struct Writer<'a> {
    events: Iter<'a, Event<'a>>,
    font: Option<Font>,
}

fn tag(name: &str, contents: &str) -> String {
    format!("<m:{name}>{contents}</m:{name}>")
}

fn setting(name: &str, value: &str) -> String {
    format!("<m:{name} m:val=\"{}\"/>", escape(value))
}

/// An object such as a fraction, from its settings and its parts.
fn object(name: &str, settings: &str, parts: &[(&str, &str)]) -> String {
    let settings =
        if settings.is_empty() { String::new() } else { tag(&format!("{name}Pr"), settings) };
    tag(name, &parts.iter().fold(settings, |all, (part, contents)| all + &tag(part, contents)))
}

fn run(text: &str, settings: &str) -> String {
    let settings = if settings.is_empty() { String::new() } else { tag("rPr", settings) };
    format!(
        "<m:r>{settings}<w:rPr><w:rFonts w:ascii=\"Cambria Math\" w:hAnsi=\"Cambria Math\"/></w:rPr>\
         <m:t xml:space=\"preserve\">{}</m:t></m:r>",
        escape(text)
    )
}

/// A run of math as one of text.
fn as_text(run: &str) -> String {
    run.replacen("<m:r><w:rPr>", &format!("<m:r>{}<w:rPr>", tag("rPr", TEXT)), 1)
}

fn fenced(open: Option<char>, close: Option<char>, contents: &str) -> String {
    let settings =
        setting("begChr", &String::from_iter(open)) + &setting("endChr", &String::from_iter(close));
    object("d", &settings, &[("e", contents)])
}

impl<'a> Writer<'a> {
    fn next(&self) -> Option<&'a Event<'a>> {
        self.events.as_slice().first()
    }

    /// The elements up to the end of the group or cell, or if `in_brackets` to a closing bracket.
    fn row(&mut self, in_brackets: bool) -> String {
        let mut row = String::new();
        while !(in_brackets && self.closing().is_some()) {
            let first = self.next();
            let Some(own) = self.element() else { break };
            let is_last =
                matches!(self.next(), None | Some(Event::End | Event::EnvironmentFlow(_)))
                    || self.closing().is_some();
            // LibreOffice refuses an operator without its operands, unless it is text.
            let is_alone = match first {
                Some(Event::Content(Content::BinaryOp { content: '+' | '−' | '±', .. })) => {
                    is_last
                }
                Some(Event::Content(Content::BinaryOp { .. } | Content::Relation { .. })) => {
                    is_last || row.is_empty()
                }
                _ => false,
            };
            row += &if is_alone { as_text(&own) } else { own };
        }
        row
    }

    /// The closing bracket that comes next, and the script that it bears.
    fn closing(&self) -> Option<(char, Option<ScriptType>)> {
        let (script, rest) = match self.events.as_slice() {
            [Event::Script { ty, .. }, rest @ ..] => (Some(*ty), rest),
            all => (None, all),
        };
        match rest.first()? {
            Event::Content(Content::Delimiter { content, ty: DelimiterType::Close, .. }) => {
                Some((*content, script))
            }
            _ => None,
        }
    }

    /// Brackets and what they hold are one object, which a power after them belongs to.
    fn brackets(&mut self, open: char) -> String {
        let contents = self.row(true);
        let Some((close, script)) = self.closing() else {
            return run(&open.to_string(), TEXT) + &contents;
        };
        self.events.nth(usize::from(script.is_some()));
        let whole = fenced(Some(open), Some(close), &contents);
        script.map_or(whole.clone(), |ty| self.with_scripts(whole, None, ty, ScriptPosition::Right))
    }

    /// The next element of this group or cell, if there is one.
    fn element(&mut self) -> Option<String> {
        if matches!(self.next()?, Event::End | Event::EnvironmentFlow(_)) {
            return None;
        }
        Some(match self.events.next()? {
            Event::Content(Content::Delimiter { content, ty: DelimiterType::Open, .. }) => {
                self.brackets(*content)
            }
            Event::Content(content) => self.content(content),
            Event::Begin(grouping) => self.group(grouping),
            Event::Script { ty, position } => {
                let opening = self.next();
                let base = self.part();
                self.with_scripts(base, opening, *ty, *position)
            }
            Event::Visual(visual) => self.visual(*visual),
            Event::Space { width: Some(width), .. } if width.value > 0.0 => {
                run(if width.value < 0.9 { "\u{2009}" } else { "\u{2003}" }, TEXT)
            }
            Event::StateChange(StateChange::Font(font)) => {
                self.font = *font;
                String::new()
            }
            _ => String::new(),
        })
    }

    fn part(&mut self) -> String {
        let is_operator = matches!(
            self.next(),
            Some(Event::Content(Content::BinaryOp { .. } | Content::Relation { .. }))
        );
        let own = self.element().unwrap_or_default();
        if is_operator { as_text(&own) } else { own }
    }

    fn group(&mut self, grouping: &Grouping) -> String {
        let (font, mut rows) = (self.font, vec![Vec::new()]);
        loop {
            let cell = self.row(false);
            rows.last_mut().into_iter().for_each(|row| row.push(cell.clone()));
            match self.events.next() {
                Some(Event::EnvironmentFlow(EnvironmentFlow::NewLine { .. })) => {
                    rows.push(Vec::new())
                }
                Some(Event::EnvironmentFlow(_)) => {}
                _ => break,
            }
        }
        self.font = font;
        rows.pop_if(|last| last.concat().is_empty());
        let matrix = || {
            let width = rows.iter().map(Vec::len).max().unwrap_or(0);
            let cell = |row: &Vec<String>, at: usize| {
                tag(
                    "e",
                    &row.get(at)
                        .filter(|own| !own.is_empty())
                        .cloned()
                        .unwrap_or_else(|| run(" ", TEXT)),
                )
            };
            let row = |row| tag("mr", &(0..width).map(|at| cell(row, at)).collect::<String>());
            tag("m", &rows.iter().map(row).collect::<String>())
        };
        match grouping {
            Grouping::LeftRight(open, close) => fenced(*open, *close, &rows.concat().concat()),
            _ if rows.is_empty() => String::new(),
            Grouping::Normal => rows.concat().concat(),
            Grouping::Cases { .. } => fenced(Some('{'), None, &matrix()),
            Grouping::Matrix { .. } => matrix(),
            _ => tag("eqArr", &rows.iter().map(|row| tag("e", &row.concat())).collect::<String>()),
        }
    }

    fn visual(&mut self, visual: Visual) -> String {
        let first = self.part();
        match visual {
            Visual::Fraction(rule) => {
                let has_no_rule = rule.is_some_and(|rule| rule.value == 0.0);
                let settings = if has_no_rule { setting("type", "noBar") } else { String::new() };
                object("f", &settings, &[("num", &first), ("den", &self.part())])
            }
            Visual::SquareRoot => {
                object("rad", &setting("degHide", "1"), &[("deg", ""), ("e", &first)])
            }
            Visual::Root => object("rad", "", &[("deg", &self.part()), ("e", &first)]),
            Visual::Negation => first.replacen("</m:t>", "\u{338}</m:t>", 1),
        }
    }

    /// `opening` is the first event of the base.
    fn with_scripts(
        &mut self,
        base: String,
        opening: Option<&Event<'_>>,
        ty: ScriptType,
        position: ScriptPosition,
    ) -> String {
        if position == ScriptPosition::AboveBelow
            && let Some(Event::Content(Content::Ordinary {
                content: mark @ ('‾' | '_' | '⏞' | '⏟'),
                stretchy: true,
            })) = self.next()
        {
            self.events.next();
            let side = setting("pos", if ty == ScriptType::Subscript { "bot" } else { "top" });
            return match mark {
                '‾' | '_' => object("bar", &side, &[("e", &base)]),
                _ => object(
                    "groupChr",
                    &(setting("chr", &mark.to_string()) + &side),
                    &[("e", &base)],
                ),
            };
        }
        if (ty, position) == (ScriptType::Superscript, ScriptPosition::AboveBelow)
            && let Some(accent) = self.next().and_then(combining_accent)
        {
            self.events.next();
            return object("acc", &setting("chr", &accent.to_string()), &[("e", &base)]);
        }
        let below = (ty != ScriptType::Superscript).then(|| self.part());
        let above = (ty != ScriptType::Subscript).then(|| self.part());
        if let Some(Event::Content(Content::LargeOp { content, .. })) = opening {
            let hidden =
                |name, part: &Option<String>| setting(name, if part.is_some() { "0" } else { "1" });
            let settings = setting("chr", &content.to_string())
                + &hidden("subHide", &below)
                + &hidden("supHide", &above);
            let (below, above) = (below.unwrap_or_default(), above.unwrap_or_default());
            return object(
                "nary",
                &settings,
                &[("sub", &below), ("sup", &above), ("e", &self.part())],
            );
        }
        let with = |base: String, (name, part): (&str, &str), script: Option<String>| {
            script.map_or(base.clone(), |own| object(name, "", &[("e", &base), (part, &own)]))
        };
        match (position, below, above) {
            (ScriptPosition::Right, Some(below), Some(above)) => {
                object("sSubSup", "", &[("e", &base), ("sub", &below), ("sup", &above)])
            }
            (ScriptPosition::Right, below, above) => {
                with(with(base, ("sSub", "sub"), below), ("sSup", "sup"), above)
            }
            (_, below, above) => {
                with(with(base, ("limLow", "lim"), below), ("limUpp", "lim"), above)
            }
        }
    }

    fn content(&self, content: &Content<'_>) -> String {
        let symbol = match *content {
            Content::Text(text) => return run(text, TEXT),
            Content::Function(name) => {
                let is_spaced = matches!(
                    self.next(),
                    Some(Event::Content(Content::Ordinary { .. } | Content::Number(_)))
                );
                return run(&format!("{name}{}", if is_spaced { "\u{2009}" } else { "" }), TEXT);
            }
            Content::Number(digits) => digits.to_owned(),
            Content::Relation { content, .. } => {
                String::from_utf8_lossy(content.encode_utf8_to_buf(&mut [0; 8])).into_owned()
            }
            Content::Ordinary { content, .. }
            | Content::BinaryOp { content, .. }
            | Content::LargeOp { content, .. }
            | Content::Delimiter { content, .. }
            | Content::Punctuation(content) => content.to_string(),
        };
        let settings = match self.font {
            _ if matches!(content, Content::Delimiter { .. })
                || symbol.contains(['|', '%', '#', '&', '_', '$']) =>
            {
                TEXT.to_owned()
            }
            Some(Font::UpRight) => setting("sty", "p"),
            Some(Font::Bold) => setting("sty", "b"),
            Some(Font::BoldItalic | Font::BoldSymbol) => setting("sty", "bi"),
            Some(Font::Script) => setting("scr", "script"),
            Some(Font::Fraktur) => setting("scr", "fraktur"),
            Some(Font::DoubleStruck) => setting("scr", "double-struck"),
            Some(Font::SansSerif) => setting("scr", "sans-serif"),
            Some(Font::Monospace) => setting("scr", "monospace"),
            _ => String::new(),
        };
        run(&symbol, &settings)
    }
}

/// Whether the formula is plain symbols with at most one index or power, which text can set too.
pub(super) fn is_symbol(events: &[Event<'_>]) -> bool {
    let mut others = events.iter().filter(|event| {
        !matches!(
            event,
            Event::Content(
                Content::Ordinary { .. } | Content::Number(_) | Content::Delimiter { .. }
            ) | Event::Begin(Grouping::Normal | Grouping::LeftRight(..))
                | Event::End
        )
    });
    match (others.next(), others.next()) {
        (Some(Event::Script { ty, position: ScriptPosition::Right }), None) => {
            *ty != ScriptType::SubSuperscript
        }
        (first, _) => first.is_none(),
    }
}
