//! Writes the syntax tree of a TeX formula as Office Math (OMML), the XML of Word's equations.
//!
//! The Word report includes the result. In OMML a *run* is a stretch of characters with one
//! formatting, and an *object* is a structure such as a fraction (`f`), a root (`rad`), a pair of
//! delimiters (`d`) or a sum (`nary`). The main argument of an object is its element `e`.
//!
//! A *script* is here a subscript or a superscript, and *limits* are scripts under and over their
//! base. A node's `nucleus()` is the node without its scripts, and its `parts()` are the members of
//! a group in braces, or else the node alone.
//!
//! The report must also open in LibreOffice, which translates OMML into its own formula language.
//! There an operator must have its operands, and several signs are keywords. Such signs are written
//! as runs of ordinary text, which look the same in Word.

use quick_xml::escape::escape;

use super::formula::{
    Accent, ColumnAlignment, DelimiterSide, MathFont, MathNode, MathSymbol, Scripts, SymbolClass,
};

/// The property that marks a run as ordinary text and not math.
const TEXT: &str = "<m:nor/>";

/// The contents of an `m:oMath` element.
pub(super) fn xml(parts: &[MathNode]) -> String {
    RowWriter { parts, next: 0 }.write_until(|_| false)
}

/// The element `m:name` around contents that are already XML.
fn tag(name: &str, contents: &str) -> String {
    format!("<m:{name}>{contents}</m:{name}>")
}

/// The empty element `m:name` that gives a property its value.
fn setting(name: &str, value: &str) -> String {
    format!("<m:{name} m:val=\"{}\"/>", escape(value))
}

/// An object such as a fraction, from its properties and from the element name and the XML of each
/// part.
fn object(name: &str, settings: &str, parts: &[(&str, &str)]) -> String {
    let settings =
        if settings.is_empty() { String::new() } else { tag(&format!("{name}Pr"), settings) };
    tag(
        name,
        &parts.iter().fold(settings, |written, (part, contents)| written + &tag(part, contents)),
    )
}

/// A run of characters. `settings` are its properties as math, and `emphasis` its properties as
/// text.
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

/// A run of ordinary text, to which LibreOffice gives no mathematical meaning.
fn text_run(text: &str) -> String {
    run(text, TEXT, "")
}

/// Returns the XML, or a zero-width space if it is empty. An empty argument would show as a box to
/// fill in.
fn or_placeholder(xml: String) -> String {
    if xml.is_empty() { text_run("\u{200b}") } else { xml }
}

/// A node as an argument of an object.
fn argument(part: &MathNode) -> String {
    or_placeholder(xml(part.parts()))
}

/// The contents between delimiters that grow with them. An empty delimiter is not shown.
fn fenced(open: &str, close: &str, contents: String) -> String {
    let settings = setting("begChr", open) + &setting("endChr", close);
    object("d", &settings, &[("e", &or_placeholder(contents))])
}

/// Writes parts that stand side by side. A bracket or a summation sign takes the parts after it
/// into its object, so the writer keeps its position.
struct RowWriter<'a> {
    parts: &'a [MathNode],
    /// The index of the first part that is not yet written.
    next: usize,
}

impl<'a> RowWriter<'a> {
    fn peek(&self) -> Option<&'a MathNode> {
        self.parts.get(self.next)
    }

    /// Writes the parts up to the first at which `stops` holds.
    fn write_until(&mut self, stops: fn(&MathNode) -> bool) -> String {
        // `has_operand` says whether the last visible part can be the left operand of an operator.
        let (mut written, mut has_operand) = (String::new(), false);
        while let Some(part) = self.peek().filter(|part| !stops(part)) {
            self.next += 1;
            let element = match (part, part.nucleus()) {
                (MathNode::Symbol(sign), _)
                    if matches!(sign.class, SymbolClass::Binary | SymbolClass::Relation) =>
                {
                    self.operator(sign, has_operand, stops)
                }
                (MathNode::Symbol(open), _) if is_side(part, DelimiterSide::Open) => {
                    self.brackets(&open.text)
                }
                (_, MathNode::Symbol(sign)) if is_sum_or_integral(part) => {
                    self.sum(&sign.text, part)
                }
                _ => node(part),
            };
            if !element.is_empty() {
                has_operand = self.parts[self.next - 1].ends_operand();
            }
            written += &element;
        }
        written
    }

    /// Writes a binary operator or a relation. It is written as ordinary text unless it has the
    /// operands that LibreOffice demands: one on each side, or for a sign such as − only one on the
    /// right. `has_left` says whether an operand precedes it, and `stops` marks the end of the row.
    fn operator(&self, sign: &MathSymbol, has_left: bool, stops: fn(&MathNode) -> bool) -> String {
        let is_sign = |sign: &MathSymbol| ["+", "−", "±", "∓"].contains(&sign.text.as_str());
        let mut rest = self.parts[self.next..].iter().filter(|part| !is_blank(part));
        let has_right = rest.next().is_some_and(|next| match next {
            MathNode::Symbol(next) if is_sign(next) => true,
            _ => next.starts_operand() && !stops(next),
        });
        let is_one_sign =
            sign.text.chars().count() == 1 && !sign.text.contains(LIBREOFFICE_KEYWORDS);
        if is_one_sign && has_right && (has_left || is_sign(sign)) {
            run(&sign.text, "", "")
        } else {
            text_run(&sign.text)
        }
    }

    /// Writes an opening bracket, what follows it and its closing bracket as one object, so that a
    /// power after them applies to the whole. A bracket without its partner is written as text.
    fn brackets(&mut self, open: &str) -> String {
        let contents = self.write_until(|part| is_side(part, DelimiterSide::Close));
        let (close, scripts) = match self.peek() {
            Some(MathNode::Scripts(scripts)) => (Some(&scripts.base), Some(scripts)),
            other => (other, None),
        };
        let close = match close {
            Some(MathNode::Symbol(close)) if is_pair(open, &close.text) => close,
            _ => return text_run(open) + &contents,
        };
        self.next += 1;
        let whole = fenced(open, &close.text, contents);
        match scripts {
            Some(scripts) => with_scripts(whole, scripts),
            None => whole,
        }
    }

    /// Writes a sum, a product or an integral as one object with its limits and the term after it,
    /// which runs up to the next operator, relation, punctuation mark or closing bracket.
    fn sum(&mut self, sign: &str, part: &MathNode) -> String {
        let (below, above, are_limits) = match part {
            MathNode::Scripts(scripts) => (&scripts.below, &scripts.above, scripts.are_limits),
            _ => (&None, &None, false),
        };
        let hidden =
            |name, limit: &Option<MathNode>| setting(name, limit.as_ref().map_or("1", |_| "0"));
        let settings = setting("chr", sign)
            + &setting("limLoc", if are_limits { "undOvr" } else { "subSup" })
            + &hidden("subHide", below)
            + &hidden("supHide", above);
        let [below, above] =
            [below, above].map(|limit| limit.as_ref().map(argument).unwrap_or_default());
        let term = or_placeholder(self.write_until(|part| !part.starts_operand()));
        object("nary", &settings, &[("sub", &below), ("sup", &above), ("e", &term)])
    }
}

/// The characters that LibreOffice reads as more than themselves, unless they are text. The last is
/// the combining stroke that negates a symbol.
const LIBREOFFICE_KEYWORDS: [char; 15] =
    ['|', '‖', '%', '#', '&', '_', '$', '\\', '¬', '√', '(', ')', '[', ']', '\u{338}'];

/// True if these brackets belong together, as those of a half-open interval do too.
fn is_pair(open: &str, close: &str) -> bool {
    "() [] (] [) {} ⟨⟩ ⌊⌋ ⌈⌉ || ‖‖".split(' ').any(|pair| pair.strip_prefix(open) == Some(close))
}

/// True if the node is a delimiter of this side: opening, middle or closing.
fn is_side(part: &MathNode, side: DelimiterSide) -> bool {
    matches!(part.class(), SymbolClass::Delimiter(found, _) if found == side)
}

/// True if nothing is written for the node.
fn is_blank(part: &MathNode) -> bool {
    match part {
        MathNode::Space(ems) => *ems <= 0.0,
        MathNode::Row(parts) | MathNode::Operator(parts) | MathNode::Sized(_, parts) => {
            parts.iter().all(is_blank)
        }
        _ => false,
    }
}

/// True for the large operators, with or without limits, that LibreOffice knows as an `m:nary`.
fn is_sum_or_integral(part: &MathNode) -> bool {
    let sign = if let MathNode::Scripts(scripts) = part { &scripts.base } else { part };
    matches!(sign, MathNode::Symbol(sign) if ["∑", "∏", "∫", "∬", "∮"].contains(&sign.text.as_str()))
}

/// The XML for one node, without regard to its neighbours.
fn node(part: &MathNode) -> String {
    match part {
        _ if is_blank(part) => String::new(),
        MathNode::Symbol(leaf) => symbol(leaf),
        // A thin space, an en space, or some em spaces.
        MathNode::Space(ems) if *ems < 0.4 => text_run("\u{2009}"),
        MathNode::Space(ems) if *ems < 0.9 => text_run("\u{2002}"),
        MathNode::Space(ems) => text_run(&"\u{2003}".repeat(ems.round() as usize)),
        MathNode::Row(parts) | MathNode::Operator(parts) | MathNode::Sized(_, parts) => {
            upright_word(parts).map_or_else(|| xml(parts), |word| text_run(&word))
        }
        MathNode::Fenced { open, close, body } => {
            fenced(&String::from_iter(*open), &String::from_iter(*close), xml(body))
        }
        MathNode::Fraction { numerator, denominator, has_rule } => {
            let settings = if *has_rule { String::new() } else { setting("type", "noBar") };
            object(
                "f",
                &settings,
                &[("num", &argument(numerator)), ("den", &argument(denominator))],
            )
        }
        MathNode::Root { radicand, index: None } => {
            object("rad", &setting("degHide", "1"), &[("deg", ""), ("e", &argument(radicand))])
        }
        MathNode::Root { radicand, index: Some(index) } => {
            object("rad", "", &[("deg", &argument(index)), ("e", &argument(radicand))])
        }
        MathNode::Accented(accent, base) => accented(*accent, &argument(base)),
        MathNode::Scripts(scripts) => {
            with_scripts(or_placeholder(node(scripts.base.unbraced())), scripts)
        }
        MathNode::Table(columns, rows) => table(*columns, rows),
    }
}

/// The parts as one word, if they are upright Latin letters such as those of `\mathrm{Var}`.
fn upright_word(parts: &[MathNode]) -> Option<String> {
    let letter = |part: &MathNode| match part {
        MathNode::Symbol(MathSymbol {
            text,
            class: SymbolClass::Ordinary,
            font: MathFont::Upright,
        }) => text.bytes().all(|byte| byte.is_ascii_alphabetic()).then(|| text.clone()),
        _ => None,
    };
    parts.iter().map(letter).collect()
}

/// The run for a symbol that stands by itself. An operator then has no operands, so it is written
/// as text.
fn symbol(symbol: &MathSymbol) -> String {
    let is_operand = matches!(symbol.class, SymbolClass::Ordinary | SymbolClass::Number);
    if !is_operand || symbol.text.contains(LIBREOFFICE_KEYWORDS) {
        let emphasis = match symbol.font {
            MathFont::Bold => "<w:b/>",
            MathFont::Italic => "<w:i/>",
            _ => "",
        };
        return run(&symbol.text, TEXT, emphasis);
    }
    // Here `script` is OMML's name for the alphabet. The styles are plain, bold and bold italic.
    let (script, style) = match symbol.font {
        MathFont::Upright if symbol.text.contains(char::is_alphabetic) => (None, "p"),
        MathFont::Upright | MathFont::Italic => return run(&symbol.text, "", ""),
        MathFont::Bold => (None, "b"),
        MathFont::BoldItalic => (None, "bi"),
        MathFont::Script => (Some("script"), "p"),
        MathFont::BoldScript => (Some("script"), "b"),
        MathFont::Fraktur => (Some("fraktur"), "p"),
        MathFont::DoubleStruck => (Some("double-struck"), "p"),
        MathFont::SansSerif => (Some("sans-serif"), "p"),
        MathFont::Monospace => (Some("monospace"), "p"),
    };
    let script = script.map(|script| setting("scr", script)).unwrap_or_default();
    // LibreOffice ignores these settings, so the characters carry the font too, as ℝ does.
    run(&symbol.styled_text(), &(script + &setting("sty", style)), "")
}

/// Puts an accent, a line or a brace on a base that is already written.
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

/// The XML for an environment such as a matrix or `aligned`.
///
/// One with several columns is always written as a matrix. An equation array (`m:eqArr`) would mark
/// its points of alignment by ampersands, which LibreOffice shows as a logical "and".
fn table(columns: ColumnAlignment, rows: &[Vec<Vec<MathNode>>]) -> String {
    let width = rows.iter().map(Vec::len).max().unwrap_or(0);
    let alignment = |column: usize| match columns {
        ColumnAlignment::Centred | ColumnAlignment::Single => "center",
        ColumnAlignment::Paired if column.is_multiple_of(2) => "right",
        ColumnAlignment::Paired | ColumnAlignment::Left => "left",
    };
    let cell = |cells: &[Vec<MathNode>], column: usize| {
        let contents = cells.get(column).map(|parts| xml(parts)).unwrap_or_default();
        // LibreOffice sets a cell flush left only if it starts with text.
        let opening =
            if alignment(column) == "left" { or_placeholder(String::new()) } else { String::new() };
        tag("e", &or_placeholder(opening + &contents))
    };
    if columns == ColumnAlignment::Single {
        return tag("eqArr", &rows.iter().map(|cells| cell(cells, 0)).collect::<String>());
    }
    let column = |column: usize| {
        tag("mc", &tag("mcPr", &(setting("count", "1") + &setting("mcJc", alignment(column)))))
    };
    // `Paired` is the `aligned` environment. The two sides of its equations are exactly (rule 3)
    // three points apart, which is 60 twentieths of a point.
    let gap = match columns {
        ColumnAlignment::Paired => setting("cGpRule", "3") + &setting("cGp", "60"),
        _ => String::new(),
    };
    let settings = tag("mPr", &(gap + &tag("mcs", &(0..width).map(column).collect::<String>())));
    let row = |cells: &Vec<Vec<MathNode>>| {
        tag("mr", &(0..width).map(|column| cell(cells, column)).collect::<String>())
    };
    tag("m", &rows.iter().map(row).fold(settings, |written, row| written + &row))
}

/// Whether the formula is plain symbols with at most one script, so that ordinary formatted text
/// can show it and Word needs no equation.
pub(super) fn is_symbol(parts: &[MathNode]) -> bool {
    count_scripts(parts).is_some_and(|count| count <= 1)
}

/// The number of scripts among the parts, or `None` if they hold more than scripts and plain
/// symbols, which are upright or italic letters, numbers and brackets.
fn count_scripts(parts: &[MathNode]) -> Option<usize> {
    let count = |part: &MathNode| match part {
        MathNode::Symbol(MathSymbol { text, class, font }) => {
            let is_plain = match font {
                MathFont::Italic => true,
                MathFont::Upright => !text.contains('\u{338}'),
                _ => false,
            };
            let is_operand = matches!(
                class,
                SymbolClass::Ordinary | SymbolClass::Number | SymbolClass::Delimiter(..)
            );
            (is_plain && is_operand).then_some(0)
        }
        MathNode::Row(parts) | MathNode::Fenced { body: parts, .. } => count_scripts(parts),
        MathNode::Scripts(scripts) if !scripts.are_limits => {
            let marks = scripts.below.iter().chain(&scripts.above);
            let within = marks.map(|script| Some(1 + count_scripts(script.parts())?));
            within.chain([count_scripts(scripts.base.parts())]).sum()
        }
        _ => None,
    };
    parts.iter().map(count).sum()
}
