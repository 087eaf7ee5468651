//! Parses a formula into a tree with pulldown-latex, and corrects it where it departs from TeX.

use std::slice::Iter;

use pulldown_latex::event::{
    Content, DelimiterSize, DelimiterType, EnvironmentFlow, Event, Font as FontCommand, Grouping,
    ScriptPosition, ScriptType, StateChange, Style, Visual,
};
use pulldown_latex::{Parser, Storage};
use unicode_normalization::UnicodeNormalization;

use super::characters;
use super::formula::{Accent, Class, Columns, Font, Node, Scripts, Side, Size, Symbol, THIN_SPACE};
use super::math::{Atom, write};

/// Opens the argument of `\mathop` in what pulldown-latex reads.
const OPERATOR_MARK: char = '\u{e000}';

/// The parts of a formula. The error says why it is no formula.
pub(super) fn parse(atoms: &[Atom], display: bool) -> Result<Vec<Node>, String> {
    let (source, storage) = (source(atoms), Storage::new());
    let events =
        Parser::new(&source, &storage).collect::<Result<Vec<_>, _>>().map_err(|error| {
            let error = error.to_string();
            let cause = error.lines().next().unwrap_or_default();
            cause.trim_start_matches("parsing error: ").to_owned()
        })?;
    let mut builder = Builder { events: events.iter(), atoms };
    Ok(builder.row(Context { font: None, display }))
}

/// The formula in a spelling that pulldown-latex reads as TeX reads the original.
fn source(atoms: &[Atom]) -> String {
    let mut indices = 0..;
    write(atoms, |atom| {
        let index = indices.next()?;
        let previous = atoms[..index].iter().rfind(|atom| !matches!(atom, Atom::Char(' ')));
        let next = atoms[index + 1..].iter().find(|atom| !matches!(atom, Atom::Char(' ')));
        let spelling = match (previous, atom) {
            // Words may hold any character, so the parser gets only the index of their atom.
            (_, Atom::Words(..)) => return Some(format!("\\text{{{index}}}")),
            // The parser would print the TeX of this argument as it stands.
            (Some(Atom::Command(name)), Atom::Char('{')) if name == "mathop" => {
                return Some(format!("\\mathnormal{{{OPERATOR_MARK}"));
            }
            // This tells the author's `{}^a` from the empty base that the parser finds in `x_1 ^a`.
            (Some(Atom::Char('{')), Atom::Char('}'))
                if matches!(next, Some(Atom::Char('^' | '_'))) =>
            {
                "\\mathstrut}"
            }
            (_, Atom::Char(c @ ('−' | '∑' | '∏' | '∫'))) => characters::math(*c)?,
            (_, Atom::Command(name)) => match name.as_str() {
                // The parser reads `\overline` as `\bar`, so an accent that scripts cannot use stands in.
                "overline" => "\\overleftharpoon",
                // Between `\left` and `\right`, the parser would take these for more of the same.
                "leftarrow" => "\\gets",
                "rightarrow" => "\\to",
                "leftrightarrow" => "↔",
                "rightsquigarrow" => "\\leadsto",
                "mod" => "\\quad\\bmod",
                // The parser raises the dots before anything but a comma, and TeX not before a letter.
                "dots" if matches!(next, Some(Atom::Char(c)) if c.is_alphabetic()) => "\\ldots",
                _ => return None,
            },
            _ => return None,
        };
        Some(spelling.to_owned())
    })
}

/// What the commands around a part of a formula have set.
#[derive(Clone, Copy)]
struct Context {
    font: Option<FontCommand>,
    /// True in display style, where the limits of a sum stand under and over it.
    display: bool,
}

impl Context {
    /// The context of a script, or of a part of a fraction.
    fn smaller(self) -> Self {
        Self { display: false, ..self }
    }

    /// The context after a command that sets the font. Within `\boldsymbol`, the new font is bold too.
    fn with_font(self, font: Option<FontCommand>) -> Self {
        let font = match (self.font, font) {
            (Some(FontCommand::BoldSymbol), Some(FontCommand::UpRight)) => Some(FontCommand::Bold),
            (Some(FontCommand::BoldSymbol), Some(FontCommand::Script)) => {
                Some(FontCommand::BoldScript)
            }
            _ => font,
        };
        Self { font, ..self }
    }

    /// The font of a symbol. `slants` says whether TeX sets it in italics by default.
    fn font_of(self, slants: bool) -> Font {
        match self.font {
            None if slants => Font::Italic,
            Some(FontCommand::Italic) => Font::Italic,
            Some(FontCommand::BoldSymbol) if slants => Font::BoldItalic,
            Some(FontCommand::Bold | FontCommand::BoldSymbol) => Font::Bold,
            Some(FontCommand::Script) => Font::Script,
            Some(FontCommand::BoldScript) => Font::BoldScript,
            Some(FontCommand::Fraktur) => Font::Fraktur,
            Some(FontCommand::DoubleStruck) => Font::DoubleStruck,
            Some(FontCommand::SansSerif) => Font::SansSerif,
            Some(FontCommand::Monospace) => Font::Monospace,
            _ => Font::Upright,
        }
    }
}

/// Builds the tree from the parser's events.
struct Builder<'a> {
    events: Iter<'a, Event<'a>>,
    atoms: &'a [Atom],
}

impl<'a> Builder<'a> {
    fn peek(&self) -> Option<&'a Event<'a>> {
        self.events.as_slice().first()
    }

    /// The parts up to the end of the group or the cell.
    fn row(&mut self, mut context: Context) -> Vec<Node> {
        let mut row = Vec::new();
        loop {
            match self.peek() {
                None | Some(Event::End | Event::EnvironmentFlow(_)) => return spaced(row),
                Some(Event::StateChange(StateChange::Font(font))) => {
                    self.events.next();
                    context = context.with_font(*font);
                }
                Some(Event::StateChange(StateChange::Style(style))) => {
                    self.events.next();
                    let size = match style {
                        Style::Display => Size::Display,
                        Style::Text => Size::Text,
                        Style::Script | Style::ScriptScript => Size::Script,
                    };
                    let rest = self.row(Context { display: size == Size::Display, ..context });
                    row.push(Node::Sized(size, rest));
                }
                Some(_) => append(&mut row, self.node(context)),
            }
        }
    }

    /// The next part, which is an empty row at the end of a group or a cell.
    fn node(&mut self, context: Context) -> Node {
        if matches!(self.peek(), Some(Event::End | Event::EnvironmentFlow(_))) {
            return Node::Row(Vec::new());
        }
        match self.events.next() {
            Some(Event::Content(content)) => self.content(content, context),
            Some(Event::Begin(grouping)) => self.group(grouping, context),
            Some(Event::Script { ty, position }) => self.scripts(*ty, *position, context),
            Some(Event::Visual(Visual::Fraction(rule))) => Node::Fraction {
                numerator: self.node(context.smaller()).into(),
                denominator: self.node(context.smaller()).into(),
                has_rule: rule.is_none_or(|thickness| thickness.value != 0.0),
            },
            Some(Event::Visual(Visual::Negation)) => negated(self.node(context)),
            Some(Event::Visual(root)) => Node::Root {
                radicand: self.node(context).into(),
                index: (*root == Visual::Root).then(|| self.node(context.smaller()).into()),
            },
            Some(Event::Space { width, .. }) => Node::Space(width.map_or(0.0, |ems| ems.value)),
            _ => Node::Row(Vec::new()),
        }
    }

    fn group(&mut self, grouping: &Grouping, context: Context) -> Node {
        let (columns, display) = match *grouping {
            Grouping::Normal => return self.braces(context),
            Grouping::LeftRight(open, close) => {
                let body = self.row(context);
                self.events.next();
                return Node::Fenced { open, close, body };
            }
            Grouping::Aligned => (Columns::Paired, true),
            Grouping::Gathered => (Columns::Single, true),
            Grouping::Cases { .. } => (Columns::Left, false),
            Grouping::SubArray { .. } => (Columns::Single, false),
            _ => (Columns::Centred, false),
        };
        let table = Node::Table(columns, self.cells(columns, Context { display, ..context }));
        match columns {
            Columns::Left => Node::Fenced { open: Some('{'), close: None, body: vec![table] },
            _ => table,
        }
    }

    fn braces(&mut self, context: Context) -> Node {
        let parts = self.row(context);
        self.events.next();
        match parts.as_slice() {
            [Node::Symbol(mark), ..] if mark.text.starts_with(OPERATOR_MARK) => {
                let name = parts.into_iter().skip(1).skip_while(|part| *part == SPACE);
                return operator(name.collect());
            }
            [name @ (Node::Operator(_) | Node::Symbol(Symbol { class: Class::Function, .. }))] => {
                return name.clone();
            }
            // The comma of `10{,}000` is a part of the number.
            [Node::Symbol(mark)] if mark.class == Class::Punctuation => {
                return Node::Symbol(Symbol { class: Class::Number, ..mark.clone() });
            }
            _ => {}
        }
        Node::Row(parts)
    }

    /// The rows of an environment, each a list of cells.
    fn cells(&mut self, columns: Columns, context: Context) -> Vec<Vec<Vec<Node>>> {
        let (mut rows, mut cells) = (Vec::new(), Vec::new());
        loop {
            let mut cell = self.row(context);
            if columns == Columns::Paired && !cells.is_empty() && cells.len().is_multiple_of(2) {
                cell.insert(0, Node::Space(2.0));
            }
            cells.push(cell);
            match self.events.next() {
                Some(Event::EnvironmentFlow(EnvironmentFlow::NewLine { .. })) => {
                    rows.push(std::mem::take(&mut cells));
                }
                Some(Event::EnvironmentFlow(_)) => {}
                _ => break,
            }
        }
        // A line break at the very end starts no row.
        if rows.is_empty() || cells.iter().any(|cell| !cell.is_empty()) {
            rows.push(cells);
        }
        rows
    }

    fn scripts(&mut self, kind: ScriptType, position: ScriptPosition, context: Context) -> Node {
        let base = self.node(context);
        if position == ScriptPosition::AboveBelow
            && let Some(accent) = self.peek().and_then(accent)
        {
            self.events.next();
            return Node::Accented(accent, base.into());
        }
        let below = (kind != ScriptType::Superscript).then(|| self.node(context.smaller()));
        let above = (kind != ScriptType::Subscript).then(|| self.node(context.smaller()));
        let are_limits = match position {
            ScriptPosition::Right => false,
            ScriptPosition::AboveBelow => true,
            ScriptPosition::Movable => context.display,
        };
        Node::Scripts(Scripts { base, below, above, are_limits }.into())
    }

    fn content(&self, content: &Content<'_>, context: Context) -> Node {
        let (text, class) = match *content {
            Content::Text(index) => return self.words(index),
            Content::Function(name) => (name.to_owned(), Class::Function),
            Content::Number(digits) => (digits.to_owned(), Class::Number),
            Content::Ordinary { content, .. } => corrected(content, Class::Ordinary),
            Content::BinaryOp { content, .. } => corrected(content, Class::Binary),
            Content::LargeOp { content, .. } if content.is_alphanumeric() => {
                (content.into(), Class::Function)
            }
            Content::LargeOp { content, .. } => (content.into(), Class::LargeOperator),
            Content::Punctuation(mark) => (mark.into(), Class::Punctuation),
            Content::Relation { content, .. } => {
                let mut buffer = [0; 8];
                let bytes = content.encode_utf8_to_buf(&mut buffer);
                (String::from_utf8_lossy(bytes).into_owned(), Class::Relation)
            }
            Content::Delimiter { content, size, ty } => {
                let side = match ty {
                    DelimiterType::Open => Side::Open,
                    DelimiterType::Fence => Side::Middle,
                    DelimiterType::Close => Side::Close,
                };
                let height = size.map(|size| match size {
                    DelimiterSize::Big => 1.2,
                    DelimiterSize::BIG => 1.8,
                    DelimiterSize::Bigg => 2.4,
                    DelimiterSize::BIGG => 3.0,
                });
                (content.into(), Class::Delimiter(side, height))
            }
        };
        let slants = text.starts_with(|c: char| c.is_ascii_alphabetic() || c.is_lowercase());
        let font = match class {
            Class::Ordinary | Class::Number => context.font_of(slants),
            _ => Font::Upright,
        };
        Node::Symbol(Symbol { text, class, font })
    }

    /// The words of the atom at this index. The parser gives `\ ` and `~` as text too, with no index.
    fn words(&self, index: &str) -> Node {
        let atom = index.parse().ok().and_then(|index: usize| self.atoms.get(index));
        let Some(Atom::Words(command, words)) = atom else { return Node::Space(0.33) };
        let font = match *command {
            "textbf" => Font::Bold,
            "textit" => Font::Italic,
            "textsf" => Font::SansSerif,
            "texttt" => Font::Monospace,
            _ => Font::Upright,
        };
        Node::Symbol(Symbol { text: words.clone(), class: Class::Text, font })
    }
}

const SPACE: Node = Node::Space(THIN_SPACE);

/// The argument of `\mathop`. Plain letters make a name such as those of the other functions.
fn operator(parts: Vec<Node>) -> Node {
    let letter = |part: &Node| match part {
        Node::Symbol(Symbol { text, class: Class::Ordinary, font: Font::Italic }) => {
            Some(text.clone())
        }
        _ => None,
    };
    match parts.iter().map(letter).collect() {
        Some(text) => Node::Symbol(Symbol { text, class: Class::Function, font: Font::Upright }),
        None => Node::Operator(parts),
    }
}

/// The character and the class that TeX has for a symbol, where the parser gives others.
fn corrected(symbol: char, class: Class) -> (String, Class) {
    let (symbol, class) = match symbol {
        '\u{b5}' => ('\u{3bc}', class), // the micro sign, for the letter mu
        '\u{2225}' => ('\u{2016}', class), // "parallel to", for the bars of a norm
        '-' => ('−', class),
        '≍' => (symbol, Class::Relation),
        ':' => (symbol, Class::Punctuation),
        _ => (symbol, class),
    };
    (symbol.into(), class)
}

/// The accent that an event stands for. A sign that the author stacks by `\overset` comes in braces.
fn accent(event: &Event<'_>) -> Option<Accent> {
    let &Event::Content(Content::Ordinary { content, stretchy }) = event else { return None };
    let combining = match content {
        '↼' => return Some(Accent::Overline),
        '_' => return Some(Accent::Underline),
        '⏞' => return Some(Accent::Overbrace),
        '⏟' => return Some(Accent::Underbrace),
        '`' => '\u{300}',
        '´' => '\u{301}',
        '^' => '\u{302}',
        '~' => '\u{303}',
        '‾' => '\u{304}',
        '˘' => '\u{306}',
        '˙' => '\u{307}',
        '¨' => '\u{308}',
        '˚' => '\u{30a}',
        'ˇ' => '\u{30c}',
        '→' => '\u{20d7}',
        _ => return None,
    };
    Some(Accent::Mark { spacing: content, combining, is_wide: stretchy })
}

/// The node with a stroke through its first symbol, as one character if Unicode has one.
fn negated(mut node: Node) -> Node {
    const STROKE: char = '\u{338}';
    match &mut node {
        Node::Symbol(symbol) => symbol.text = symbol.text.chars().chain([STROKE]).nfc().collect(),
        Node::Row(parts) if !parts.is_empty() => {
            let first = parts.remove(0);
            parts.insert(0, negated(first));
        }
        _ => {
            let stroke = Symbol { text: "/".into(), class: Class::Ordinary, font: Font::Upright };
            return Node::Row(vec![Node::Symbol(stroke), Node::Space(-0.5), node]);
        }
    }
    node
}

/// Adds a part to a row, and joins it to the last part if TeX would set the two as one.
fn append(row: &mut Vec<Node>, node: Node) {
    if let (Some(Node::Symbol(last)), Node::Symbol(next)) = (row.last_mut(), &node)
        && last.class == next.class
        && match next.class {
            Class::Relation => true,
            Class::Number => last.text.ends_with(',') || next.text == ",",
            _ => false,
        }
    {
        return last.text.push_str(&next.text);
    }
    // A prime is a superscript. The parser leaves it, and a script after a space, without their base.
    let Some((below, above)) = loose_scripts(&node).filter(|_| !row.is_empty()) else {
        return row.push(node);
    };
    let has_room = |scripts: &Scripts| {
        let has_only_primes = |above: &Node| above.parts().iter().all(Node::is_prime);
        (below.is_none() || scripts.below.is_none())
            && (above.is_empty() || scripts.above.as_ref().is_none_or(has_only_primes))
            && !(scripts.are_limits && above.first().is_some_and(Node::is_prime))
    };
    let mut scripts = match row.remove(row.len() - 1) {
        Node::Scripts(scripts) if has_room(&scripts) => scripts,
        base => Scripts { base, below: None, above: None, are_limits: false }.into(),
    };
    scripts.below = below.or(scripts.below);
    if !above.is_empty() {
        let primes = scripts.above.as_ref().map_or(&[][..], Node::parts);
        scripts.above = Some(Node::Row([primes, &above].concat()));
    }
    row.push(Node::Scripts(scripts));
}

/// The subscript and the parts of the superscript, if the node consists of scripts that lack a base.
fn loose_scripts(node: &Node) -> Option<(Option<Node>, Vec<Node>)> {
    if node.is_prime() {
        return Some((None, vec![node.clone()]));
    }
    let Node::Scripts(scripts) = node else { return None };
    let base = scripts.base.parts();
    let above = scripts.above.as_ref().map_or(&[][..], Node::parts);
    (!scripts.are_limits && base.iter().all(Node::is_prime))
        .then(|| (scripts.below.clone(), [base, above].concat()))
}

/// The row with a thin space between the name of a function and each operand beside it.
fn spaced(parts: Vec<Node>) -> Vec<Node> {
    let mut row: Vec<Node> = Vec::with_capacity(parts.len());
    for part in parts {
        let is_apart = row.last().is_some_and(|last| match (last.class(), part.class()) {
            _ if matches!(last, Node::Space(_)) || matches!(part, Node::Space(_)) => false,
            (Class::Function, Class::Delimiter(..)) => false,
            (Class::Function, _) => part.starts_operand(),
            (_, Class::Function) => last.ends_operand(),
            _ => false,
        });
        row.extend(is_apart.then_some(SPACE).into_iter().chain([part]));
    }
    row
}
