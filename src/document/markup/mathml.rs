//! Writes the syntax tree of a TeX formula as MathML Core, which browsers show without JavaScript.
//!
//! The HTML report includes the result. In this file a *script* is a subscript or a superscript,
//! and *limits* are scripts that stand under and over their base, as those of a sum may. A node's
//! `parts()` are the members of a group in braces, or else the node alone.

use quick_xml::escape::partial_escape;

use super::formula::{
    Accent, ColumnAlignment, MathFont, MathNode, MathSize, MathSymbol, Scripts, SymbolClass,
};

/// The `math` element for a formula. With `display`, the formula has a line to itself.
pub(super) fn xml(parts: &[MathNode], display: bool) -> String {
    element("math", if display { " display=\"block\"" } else { " display=\"inline\"" }, &row(parts))
}

/// An XML element. `attributes` is empty or starts with a space, and `contents` is already escaped.
fn element(name: &str, attributes: &str, contents: &str) -> String {
    format!("<{name}{attributes}>{contents}</{name}>")
}

/// The attributes of an operator that has no space around it.
const TIGHT: &str = " lspace=\"0\" rspace=\"0\"";

/// The elements for parts that stand side by side.
fn row(parts: &[MathNode]) -> String {
    let part = |(index, part): (usize, &MathNode)| match part {
        MathNode::Symbol(symbol) if symbol.class == SymbolClass::Binary => {
            // An operator gets space around it only between two operands. A sign, as in "= −1",
            // is set close to its operand, and a slash is always set close.
            let has_left = index > 0 && parts[index - 1].ends_operand();
            let has_right = parts
                .get(index + 1)
                .is_some_and(|next| next.starts_operand() || next.class() == SymbolClass::Binary);
            let is_spaced = has_left && has_right && symbol.text != "/";
            element("mo", if is_spaced { "" } else { TIGHT }, &partial_escape(&symbol.text))
        }
        other => node(other),
    };
    parts.iter().enumerate().map(part).collect()
}

/// One element for the node, as each argument of a fraction or a script must be.
fn node(part: &MathNode) -> String {
    match part {
        MathNode::Symbol(leaf) => symbol(leaf),
        MathNode::Space(ems) if *ems < 0.0 => format!("<mspace style=\"margin-left:{ems:.3}em\"/>"),
        MathNode::Space(ems) => format!("<mspace width=\"{ems:.3}em\"/>"),
        MathNode::Row(parts) | MathNode::Operator(parts) => element("mrow", "", &row(parts)),
        MathNode::Sized(size, parts) => {
            let (display, level) =
                (*size == MathSize::Display, u8::from(*size == MathSize::Script));
            let attributes = format!(" displaystyle=\"{display}\" scriptlevel=\"{level}\"");
            element("mstyle", &attributes, &row(parts))
        }
        // Brackets that grow with their body. Either may be absent.
        MathNode::Fenced { open, close, body } => {
            let fence = |delimiter: &Option<char>| {
                let text = String::from_iter(*delimiter);
                let fence = element("mo", " stretchy=\"true\"", &partial_escape(&text));
                if text.is_empty() { text } else { fence }
            };
            element("mrow", "", &[fence(open), row(body), fence(close)].concat())
        }
        MathNode::Fraction { numerator, denominator, has_rule } => {
            let rule = if *has_rule { "" } else { " linethickness=\"0\"" };
            element("mfrac", rule, &(node(numerator) + &node(denominator)))
        }
        MathNode::Root { radicand, index: None } => element("msqrt", "", &node(radicand)),
        MathNode::Root { radicand, index: Some(index) } => {
            element("mroot", "", &(node(radicand) + &node(index)))
        }
        MathNode::Accented(accent, base) => accented(*accent, base),
        MathNode::Scripts(base_and_scripts) => scripts(base_and_scripts),
        MathNode::Table(columns, rows) => table(*columns, rows),
    }
}

/// The element for a letter, a number, a sign or some words. `styled_text` carries the font in the
/// characters themselves, such as ℝ for a double-struck R.
fn symbol(symbol: &MathSymbol) -> String {
    let text = partial_escape(&symbol.text);
    let is_one_character = symbol.text.chars().count() == 1;
    match (symbol.class, symbol.font) {
        (SymbolClass::Text, font) => {
            let style = match font {
                MathFont::Bold => " style=\"font-weight:bold\"",
                MathFont::Italic => " style=\"font-style:italic\"",
                MathFont::SansSerif => " style=\"font-family:sans-serif\"",
                MathFont::Monospace => " style=\"font-family:monospace\"",
                _ => "",
            };
            // A browser drops a plain space at either end.
            let space = |is_there: bool| if is_there { "\u{a0}" } else { "" };
            let words = [space(text.starts_with(' ')), text.trim(), space(text.ends_with(' '))];
            element("mtext", style, &words.concat())
        }
        (SymbolClass::Number, _) => element("mn", "", &symbol.styled_text()),
        _ if symbol.text == "′" => element("mo", TIGHT, &text),
        // A browser sets an identifier of one character in italics, and a longer one upright.
        (SymbolClass::Ordinary, MathFont::Italic) if is_one_character => element("mi", "", &text),
        (SymbolClass::Ordinary | SymbolClass::Function, MathFont::Upright) if is_one_character => {
            element("mi", " mathvariant=\"normal\"", &text)
        }
        (SymbolClass::Ordinary | SymbolClass::Function, _) => {
            element("mi", "", &partial_escape(symbol.styled_text()))
        }
        (SymbolClass::LargeOperator, _) => element("mo", " movablelimits=\"false\"", &text),
        // A delimiter has a height in ems only if a command such as `\big` set one.
        (SymbolClass::Delimiter(_, None), _) => {
            element("mo", &format!("{TIGHT} stretchy=\"false\""), &text)
        }
        (SymbolClass::Delimiter(_, Some(ems)), _) => {
            let size = format!("minsize=\"{ems}em\" maxsize=\"{ems}em\"");
            element("mo", &format!("{TIGHT} stretchy=\"true\" symmetric=\"true\" {size}"), &text)
        }
        (SymbolClass::Punctuation, _) if symbol.text == "." => element("mo", TIGHT, &text),
        (SymbolClass::Binary | SymbolClass::Relation | SymbolClass::Punctuation, _) => {
            element("mo", "", &text)
        }
    }
}

/// The element for a base with an accent, a line or a brace above or below it.
fn accented(accent: Accent, base: &MathNode) -> String {
    let (has_several_parts, base) = (base.unbraced().parts().len() > 1, &node(base));
    let mark = |mark: char, is_wide: bool| {
        element("mo", &format!(" stretchy=\"{is_wide}\""), &mark.to_string())
    };
    // Whether the character of a line stretches depends on the font, so a border draws the line.
    // The character stays, unseen, for programs that read the formula.
    let ruled = |name: &str, side: &str, line: &str| {
        let border = format!(" style=\"border-{side}:0.06em solid;padding-{side}:0.12em\"");
        let unseen = element("mo", " stretchy=\"true\" style=\"font-size:0\"", line);
        element(name, "", &(element("mrow", &border, base) + &unseen))
    };
    let (name, mark) = match accent {
        Accent::Overline => return ruled("mover", "top", "‾"),
        Accent::Underline => return ruled("munder", "bottom", "_"),
        Accent::Overbrace => ("mover", mark('⏞', true)),
        Accent::Underbrace => ("munder", mark('⏟', true)),
        // Unicode has a mark in a `spacing` form, which stands alone, and a `combining` one. Math
        // fonts have wide forms of the combining hat, and not of the spacing one.
        Accent::Mark { spacing: '^', combining, is_wide: true } if has_several_parts => {
            ("mover", mark(combining, true))
        }
        Accent::Mark { spacing, is_wide, .. } => ("mover", mark(spacing, is_wide)),
    };
    element(name, "", &format!("{base}{mark}"))
}

/// The element for a base with its subscript and superscript, or with its limits.
fn scripts(Scripts { base, below, above, are_limits }: &Scripts) -> String {
    // The character of a prime is raised already, and as a superscript it would be tiny. So a
    // superscript of primes alone is written after the base, unless the base is in tall brackets
    // or takes limits.
    if let Some(primes) =
        above.as_ref().filter(|above| above.parts().iter().all(MathNode::is_prime))
        && !(*are_limits || matches!(base, MathNode::Fenced { .. }))
    {
        let rest =
            Scripts { base: base.clone(), below: below.clone(), above: None, are_limits: false };
        return element("mrow", "", &(scripts(&rest) + &row(primes.parts())));
    }
    let (at_the_side, as_limits) = match (below, above) {
        (Some(_), Some(_)) => ("msubsup", "munderover"),
        (Some(_), None) => ("msub", "munder"),
        (None, Some(_)) => ("msup", "mover"),
        (None, None) => return node(base),
    };
    let parts: String = [base].into_iter().chain(below).chain(above).map(node).collect();
    element(if *are_limits { as_limits } else { at_the_side }, "", &parts)
}

/// The element for an environment such as a matrix. The style sheet of `report.html` aligns the
/// cells according to the class that is set here.
fn table(columns: ColumnAlignment, rows: &[Vec<Vec<MathNode>>]) -> String {
    let attributes = match columns {
        ColumnAlignment::Centred | ColumnAlignment::Single => "",
        // `Left` is for `cases`, and `Paired` for `aligned`, whose columns are flush right and
        // flush left in turn.
        ColumnAlignment::Left => " class=\"menv-cells-left\"",
        ColumnAlignment::Paired => " class=\"menv-alignlike\" displaystyle=\"true\"",
    };
    let line = |cells: &Vec<Vec<MathNode>>| {
        let cells: String = cells.iter().map(|cell| element("mtd", "", &row(cell))).collect();
        element("mtr", "", &cells)
    };
    element("mtable", attributes, &rows.iter().map(line).collect::<String>())
}
