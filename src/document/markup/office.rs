//! A formula as Office Math, which Word sets and edits.
//!
//! LibreOffice translates it into a language of its own, in which an operator must have its operands
//! and several signs are keywords. Such signs are written as runs of text, which look the same in Word.

use quick_xml::escape::escape;

use super::formula::{Accent, Class, Columns, Font, Node, Scripts, Side, Symbol};

/// Marks a run as text.
const TEXT: &str = "<m:nor/>";

/// The contents of an `m:oMath` element.
pub(super) fn xml(parts: &[Node]) -> String {
    Row { parts, next: 0 }.until(|_| false)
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

/// `settings` are the run's properties as math, and `emphasis` its properties as text.
fn run(text: &str, settings: &str, emphasis: &str) -> String {
    let settings = if settings.is_empty() { String::new() } else { tag("rPr", settings) };
    // LibreOffice would take a final backslash to escape the end of the run.
    let text = if text.ends_with('\\') { &format!("{text}\u{200b}") } else { text };
    format!(
        "<m:r>{settings}<w:rPr><w:rFonts w:ascii=\"Cambria Math\" w:hAnsi=\"Cambria Math\"/>{emphasis}\
         </w:rPr><m:t xml:space=\"preserve\">{}</m:t></m:r>",
        escape(text)
    )
}

fn text_run(text: &str) -> String {
    run(text, TEXT, "")
}

/// The XML, or a space of no width in place of nothing, which would show as a box to fill in.
fn filled(xml: String) -> String {
    if xml.is_empty() { text_run("\u{200b}") } else { xml }
}

/// A node as an argument of an object.
fn argument(part: &Node) -> String {
    filled(xml(part.parts()))
}

fn fenced(open: &str, close: &str, contents: String) -> String {
    let settings = setting("begChr", open) + &setting("endChr", close);
    object("d", &settings, &[("e", &filled(contents))])
}

/// Parts side by side, of which those before `next` are written.
struct Row<'a> {
    parts: &'a [Node],
    next: usize,
}

impl<'a> Row<'a> {
    fn peek(&self) -> Option<&'a Node> {
        self.parts.get(self.next)
    }

    /// Writes the parts up to the first at which `stops` holds.
    fn until(&mut self, stops: fn(&Node) -> bool) -> String {
        let (mut written, mut has_operand) = (String::new(), false);
        while let Some(part) = self.peek().filter(|part| !stops(part)) {
            self.next += 1;
            let element = match (part, part.nucleus()) {
                (Node::Symbol(sign), _)
                    if matches!(sign.class, Class::Binary | Class::Relation) =>
                {
                    self.operator(sign, has_operand, stops)
                }
                (Node::Symbol(open), _) if is_side(part, Side::Open) => self.brackets(&open.text),
                (_, Node::Symbol(sign)) if is_sum_or_integral(part) => self.sum(&sign.text, part),
                _ => node(part),
            };
            if !element.is_empty() {
                has_operand = self.parts[self.next - 1].ends_operand();
            }
            written += &element;
        }
        written
    }

    /// A binary operator or a relation, which is text unless it has its operands.
    fn operator(&self, sign: &Symbol, has_left: bool, stops: fn(&Node) -> bool) -> String {
        let is_sign = |sign: &Symbol| ["+", "−", "±", "∓"].contains(&sign.text.as_str());
        let mut rest = self.parts[self.next..].iter().filter(|part| !is_blank(part));
        let has_right = rest.next().is_some_and(|next| match next {
            Node::Symbol(next) if is_sign(next) => true,
            _ => next.starts_operand() && !stops(next),
        });
        let is_one_sign = sign.text.chars().count() == 1 && !sign.text.contains(KEYWORDS);
        if is_one_sign && has_right && (has_left || is_sign(sign)) {
            run(&sign.text, "", "")
        } else {
            text_run(&sign.text)
        }
    }

    /// Brackets and what they hold are one object, which a power after them belongs to.
    fn brackets(&mut self, open: &str) -> String {
        let contents = self.until(|part| is_side(part, Side::Close));
        let (close, scripts) = match self.peek() {
            Some(Node::Scripts(scripts)) => (Some(&scripts.base), Some(scripts)),
            other => (other, None),
        };
        let close = match close {
            Some(Node::Symbol(close)) if is_pair(open, &close.text) => close,
            _ => return text_run(open) + &contents,
        };
        self.next += 1;
        let whole = fenced(open, &close.text, contents);
        match scripts {
            Some(scripts) => with_scripts(whole, scripts),
            None => whole,
        }
    }

    /// A sum, a product or an integral, which holds its limits and the term after it.
    fn sum(&mut self, sign: &str, part: &Node) -> String {
        let (below, above, are_limits) = match part {
            Node::Scripts(scripts) => (&scripts.below, &scripts.above, scripts.are_limits),
            _ => (&None, &None, false),
        };
        let hidden =
            |name, limit: &Option<Node>| setting(name, limit.as_ref().map_or("1", |_| "0"));
        let settings = setting("chr", sign)
            + &setting("limLoc", if are_limits { "undOvr" } else { "subSup" })
            + &hidden("subHide", below)
            + &hidden("supHide", above);
        let [below, above] =
            [below, above].map(|limit| limit.as_ref().map(argument).unwrap_or_default());
        let term = filled(self.until(|part| !part.starts_operand()));
        object("nary", &settings, &[("sub", &below), ("sup", &above), ("e", &term)])
    }
}

/// The characters that LibreOffice reads as more than themselves, unless they are text.
const KEYWORDS: [char; 15] =
    ['|', '‖', '%', '#', '&', '_', '$', '\\', '¬', '√', '(', ')', '[', ']', '\u{338}'];

/// True if these brackets belong together, as those of a half-open interval do too.
fn is_pair(open: &str, close: &str) -> bool {
    "() [] (] [) {} ⟨⟩ ⌊⌋ ⌈⌉ || ‖‖".split(' ').any(|pair| pair.strip_prefix(open) == Some(close))
}

fn is_side(part: &Node, side: Side) -> bool {
    matches!(part.class(), Class::Delimiter(found, _) if found == side)
}

/// True if nothing is written for the node.
fn is_blank(part: &Node) -> bool {
    match part {
        Node::Space(ems) => *ems <= 0.0,
        Node::Row(parts) | Node::Operator(parts) | Node::Sized(_, parts) => {
            parts.iter().all(is_blank)
        }
        _ => false,
    }
}

/// True for the large operators, with or without limits, that LibreOffice knows as an `m:nary`.
fn is_sum_or_integral(part: &Node) -> bool {
    let sign = if let Node::Scripts(scripts) = part { &scripts.base } else { part };
    matches!(sign, Node::Symbol(sign) if ["∑", "∏", "∫", "∬", "∮"].contains(&sign.text.as_str()))
}

fn node(part: &Node) -> String {
    match part {
        _ if is_blank(part) => String::new(),
        Node::Symbol(leaf) => symbol(leaf),
        Node::Space(ems) if *ems < 0.4 => text_run("\u{2009}"),
        Node::Space(ems) if *ems < 0.9 => text_run("\u{2002}"),
        Node::Space(ems) => text_run(&"\u{2003}".repeat(ems.round() as usize)),
        Node::Row(parts) | Node::Operator(parts) | Node::Sized(_, parts) => {
            upright_word(parts).map_or_else(|| xml(parts), |word| text_run(&word))
        }
        Node::Fenced { open, close, body } => {
            fenced(&String::from_iter(*open), &String::from_iter(*close), xml(body))
        }
        Node::Fraction { numerator, denominator, has_rule } => {
            let settings = if *has_rule { String::new() } else { setting("type", "noBar") };
            object(
                "f",
                &settings,
                &[("num", &argument(numerator)), ("den", &argument(denominator))],
            )
        }
        Node::Root { radicand, index: None } => {
            object("rad", &setting("degHide", "1"), &[("deg", ""), ("e", &argument(radicand))])
        }
        Node::Root { radicand, index: Some(index) } => {
            object("rad", "", &[("deg", &argument(index)), ("e", &argument(radicand))])
        }
        Node::Accented(accent, base) => accented(*accent, &argument(base)),
        Node::Scripts(scripts) => with_scripts(filled(node(scripts.base.unbraced())), scripts),
        Node::Table(columns, rows) => table(*columns, rows),
    }
}

/// The parts as one word, if they are upright Latin letters such as those of `\mathrm{Var}`.
fn upright_word(parts: &[Node]) -> Option<String> {
    let letter = |part: &Node| match part {
        Node::Symbol(Symbol { text, class: Class::Ordinary, font: Font::Upright }) => {
            text.bytes().all(|byte| byte.is_ascii_alphabetic()).then(|| text.clone())
        }
        _ => None,
    };
    parts.iter().map(letter).collect()
}

/// A symbol that stands by itself, so that an operator has no operands.
fn symbol(symbol: &Symbol) -> String {
    let is_operand = matches!(symbol.class, Class::Ordinary | Class::Number);
    if !is_operand || symbol.text.contains(KEYWORDS) {
        let emphasis = match symbol.font {
            Font::Bold => "<w:b/>",
            Font::Italic => "<w:i/>",
            _ => "",
        };
        return run(&symbol.text, TEXT, emphasis);
    }
    let (script, style) = match symbol.font {
        Font::Upright if symbol.text.contains(char::is_alphabetic) => (None, "p"),
        Font::Upright | Font::Italic => return run(&symbol.text, "", ""),
        Font::Bold => (None, "b"),
        Font::BoldItalic => (None, "bi"),
        Font::Script => (Some("script"), "p"),
        Font::BoldScript => (Some("script"), "b"),
        Font::Fraktur => (Some("fraktur"), "p"),
        Font::DoubleStruck => (Some("double-struck"), "p"),
        Font::SansSerif => (Some("sans-serif"), "p"),
        Font::Monospace => (Some("monospace"), "p"),
    };
    let script = script.map(|script| setting("scr", script)).unwrap_or_default();
    // LibreOffice ignores these settings, so the characters carry the font too.
    run(&symbol.styled_text(), &(script + &setting("sty", style)), "")
}

fn accented(accent: Accent, base: &str) -> String {
    let brace = |mark, side, baseline| {
        setting("chr", mark) + &setting("pos", side) + &setting("vertJc", baseline)
    };
    let (name, settings) = match accent {
        Accent::Mark { combining, .. } => ("acc", setting("chr", &combining.to_string())),
        Accent::Overline => ("bar", setting("pos", "top")),
        Accent::Underline => ("bar", setting("pos", "bot")),
        Accent::Overbrace => ("groupChr", brace("⏞", "top", "bot")),
        Accent::Underbrace => ("groupChr", brace("⏟", "bot", "top")),
    };
    object(name, &settings, &[("e", base)])
}

/// Puts the scripts on a base that is already written.
fn with_scripts(base: String, scripts: &Scripts) -> String {
    let [below, above] = [&scripts.below, &scripts.above].map(|part| part.as_ref().map(argument));
    let attach = |base: String, (name, place): (&str, &str), script: Option<String>| match script {
        Some(script) => object(name, "", &[("e", &base), (place, &script)]),
        None => base,
    };
    match (scripts.are_limits, below, above) {
        (false, Some(below), Some(above)) => {
            object("sSubSup", "", &[("e", &base), ("sub", &below), ("sup", &above)])
        }
        (false, below, above) => {
            attach(attach(base, ("sSub", "sub"), below), ("sSup", "sup"), above)
        }
        (true, below, above) => {
            attach(attach(base, ("limLow", "lim"), below), ("limUpp", "lim"), above)
        }
    }
}

/// An environment of several columns is a matrix. An `m:eqArr` marks its points of alignment by
/// ampersands, which LibreOffice would show as a logical "and".
fn table(columns: Columns, rows: &[Vec<Vec<Node>>]) -> String {
    let width = rows.iter().map(Vec::len).max().unwrap_or(0);
    let alignment = |column: usize| match columns {
        Columns::Centred | Columns::Single => "center",
        Columns::Paired if column.is_multiple_of(2) => "right",
        Columns::Paired | Columns::Left => "left",
    };
    let cell = |cells: &[Vec<Node>], column: usize| {
        let contents = cells.get(column).map(|parts| xml(parts)).unwrap_or_default();
        // LibreOffice sets a cell flush left only if it starts with text.
        let opening =
            if alignment(column) == "left" { filled(String::new()) } else { String::new() };
        tag("e", &filled(opening + &contents))
    };
    if columns == Columns::Single {
        return tag("eqArr", &rows.iter().map(|cells| cell(cells, 0)).collect::<String>());
    }
    let column = |column: usize| {
        tag("mc", &tag("mcPr", &(setting("count", "1") + &setting("mcJc", alignment(column)))))
    };
    // The two sides of an equation are exactly three points apart.
    let gap = match columns {
        Columns::Paired => setting("cGpRule", "3") + &setting("cGp", "60"),
        _ => String::new(),
    };
    let settings = tag("mPr", &(gap + &tag("mcs", &(0..width).map(column).collect::<String>())));
    let row = |cells: &Vec<Vec<Node>>| {
        tag("mr", &(0..width).map(|column| cell(cells, column)).collect::<String>())
    };
    tag("m", &rows.iter().map(row).fold(settings, |all, row| all + &row))
}

/// Whether the formula is plain symbols with at most one index or power, which text can set too.
pub(super) fn is_symbol(parts: &[Node]) -> bool {
    count_scripts(parts).is_some_and(|count| count <= 1)
}

/// The number of scripts among the parts, or `None` if they hold more than plain symbols and scripts.
fn count_scripts(parts: &[Node]) -> Option<usize> {
    let count = |part: &Node| match part {
        Node::Symbol(Symbol { text, class, font }) => {
            let is_plain = match font {
                Font::Italic => true,
                Font::Upright => !text.contains('\u{338}'),
                _ => false,
            };
            let is_operand =
                matches!(class, Class::Ordinary | Class::Number | Class::Delimiter(..));
            (is_plain && is_operand).then_some(0)
        }
        Node::Row(parts) | Node::Fenced { body: parts, .. } => count_scripts(parts),
        Node::Scripts(scripts) if !scripts.are_limits => {
            let marks = scripts.below.iter().chain(&scripts.above);
            let within = marks.map(|script| Some(1 + count_scripts(script.parts())?));
            within.chain([count_scripts(scripts.base.parts())]).sum()
        }
        _ => None,
    };
    parts.iter().map(count).sum()
}
