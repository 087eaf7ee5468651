//! A formula as MathML Core, which browsers set without a script.

use quick_xml::escape::partial_escape;

use super::formula::{Accent, Class, Columns, Font, Node, Scripts, Size, Symbol};

/// The `math` element.
pub(super) fn xml(parts: &[Node], display: bool) -> String {
    element("math", if display { " display=\"block\"" } else { " display=\"inline\"" }, &row(parts))
}

/// `attributes` is empty, or starts with a space.
fn element(name: &str, attributes: &str, contents: &str) -> String {
    format!("<{name}{attributes}>{contents}</{name}>")
}

/// The attributes of an operator that has no space around it.
const TIGHT: &str = " lspace=\"0\" rspace=\"0\"";

fn row(parts: &[Node]) -> String {
    let part = |(index, part): (usize, &Node)| match part {
        Node::Symbol(symbol) if symbol.class == Class::Binary => {
            // A sign, as in "= −1", is set close to its operand.
            let has_left = index > 0 && parts[index - 1].ends_operand();
            let has_right = parts
                .get(index + 1)
                .is_some_and(|next| next.starts_operand() || next.class() == Class::Binary);
            let is_spaced = has_left && has_right && symbol.text != "/";
            element("mo", if is_spaced { "" } else { TIGHT }, &partial_escape(&symbol.text))
        }
        other => node(other),
    };
    parts.iter().enumerate().map(part).collect()
}

/// One element for the node, as each argument of a fraction or a script must be.
fn node(part: &Node) -> String {
    match part {
        Node::Symbol(leaf) => symbol(leaf),
        Node::Space(ems) if *ems < 0.0 => format!("<mspace style=\"margin-left:{ems:.3}em\"/>"),
        Node::Space(ems) => format!("<mspace width=\"{ems:.3}em\"/>"),
        Node::Row(parts) | Node::Operator(parts) => element("mrow", "", &row(parts)),
        Node::Sized(size, parts) => {
            let (display, level) = (*size == Size::Display, u8::from(*size == Size::Script));
            let attributes = format!(" displaystyle=\"{display}\" scriptlevel=\"{level}\"");
            element("mstyle", &attributes, &row(parts))
        }
        Node::Fenced { open, close, body } => {
            let fence = |delimiter: &Option<char>| {
                let text = String::from_iter(*delimiter);
                let fence = element("mo", " stretchy=\"true\"", &partial_escape(&text));
                if text.is_empty() { text } else { fence }
            };
            element("mrow", "", &[fence(open), row(body), fence(close)].concat())
        }
        Node::Fraction { numerator, denominator, has_rule } => {
            let rule = if *has_rule { "" } else { " linethickness=\"0\"" };
            element("mfrac", rule, &(node(numerator) + &node(denominator)))
        }
        Node::Root { radicand, index: None } => element("msqrt", "", &node(radicand)),
        Node::Root { radicand, index: Some(index) } => {
            element("mroot", "", &(node(radicand) + &node(index)))
        }
        Node::Accented(accent, base) => accented(*accent, base),
        Node::Scripts(base_and_scripts) => scripts(base_and_scripts),
        Node::Table(columns, rows) => table(*columns, rows),
    }
}

fn symbol(symbol: &Symbol) -> String {
    let text = partial_escape(&symbol.text);
    let is_one_character = symbol.text.chars().count() == 1;
    match (symbol.class, symbol.font) {
        (Class::Text, font) => {
            let style = match font {
                Font::Bold => " style=\"font-weight:bold\"",
                Font::Italic => " style=\"font-style:italic\"",
                Font::SansSerif => " style=\"font-family:sans-serif\"",
                Font::Monospace => " style=\"font-family:monospace\"",
                _ => "",
            };
            // A browser drops a plain space at either end.
            let space = |is_there: bool| if is_there { "\u{a0}" } else { "" };
            let words = [space(text.starts_with(' ')), text.trim(), space(text.ends_with(' '))];
            element("mtext", style, &words.concat())
        }
        (Class::Number, _) => element("mn", "", &symbol.styled_text()),
        _ if symbol.text == "′" => element("mo", TIGHT, &text),
        // A browser sets an identifier of one character in italics, and a longer one upright.
        (Class::Ordinary, Font::Italic) if is_one_character => element("mi", "", &text),
        (Class::Ordinary | Class::Function, Font::Upright) if is_one_character => {
            element("mi", " mathvariant=\"normal\"", &text)
        }
        (Class::Ordinary | Class::Function, _) => {
            element("mi", "", &partial_escape(symbol.styled_text()))
        }
        (Class::LargeOperator, _) => element("mo", " movablelimits=\"false\"", &text),
        (Class::Delimiter(_, None), _) => {
            element("mo", &format!("{TIGHT} stretchy=\"false\""), &text)
        }
        (Class::Delimiter(_, Some(ems)), _) => {
            let size = format!("minsize=\"{ems}em\" maxsize=\"{ems}em\"");
            element("mo", &format!("{TIGHT} stretchy=\"true\" symmetric=\"true\" {size}"), &text)
        }
        (Class::Punctuation, _) if symbol.text == "." => element("mo", TIGHT, &text),
        (Class::Binary | Class::Relation | Class::Punctuation, _) => element("mo", "", &text),
    }
}

fn accented(accent: Accent, base: &Node) -> String {
    let (is_long, base) = (base.unbraced().parts().len() > 1, &node(base));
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
        // Math fonts have wide forms of the combining hat, and not of the spacing one.
        Accent::Mark { spacing: '^', combining, is_wide: true } if is_long => {
            ("mover", mark(combining, true))
        }
        Accent::Mark { spacing, is_wide, .. } => ("mover", mark(spacing, is_wide)),
    };
    element(name, "", &format!("{base}{mark}"))
}

fn scripts(Scripts { base, below, above, are_limits }: &Scripts) -> String {
    // The character of a prime is raised already, and as a superscript it would be tiny.
    if let Some(primes) = above.as_ref().filter(|above| above.parts().iter().all(Node::is_prime))
        && !(*are_limits || matches!(base, Node::Fenced { .. }))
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

/// The style sheet of `report.html` lines up the cells by the table's class.
fn table(columns: Columns, rows: &[Vec<Vec<Node>>]) -> String {
    let attributes = match columns {
        Columns::Centred | Columns::Single => "",
        Columns::Left => " class=\"menv-cells-left\"",
        Columns::Paired => " class=\"menv-alignlike\" displaystyle=\"true\"",
    };
    let line = |cells: &Vec<Vec<Node>>| {
        let cells: String = cells.iter().map(|cell| element("mtd", "", &row(cell))).collect();
        element("mtr", "", &cells)
    };
    element("mtable", attributes, &rows.iter().map(line).collect::<String>())
}
