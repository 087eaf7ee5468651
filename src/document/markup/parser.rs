//! Parses a TeX formula into a syntax tree of [`MathNode`]s, from which MathML, Word's equations
//! and plain text are written.
//!
//! The input is a list of *atoms*: the characters, allowed commands and words into which
//! `Math::parse` split the formula. The pulldown-latex crate does the parsing, and "the parser"
//! below means that crate. Where it departs from TeX, this file corrects it, partly by respelling
//! the input and partly while building the tree from its events.
//!
//! A *script* is here a subscript or a superscript, and *limits* are scripts under and over their
//! base. A *row* is a list of parts side by side; a node's `parts()` are those of a row, or else
//! the node alone. A symbol's *class*, such as operator or relation, decides the space around it.
//! Widths and heights are in ems, which are multiples of the font size.

use std::slice::Iter;

use pulldown_latex::event::{
    Content, DelimiterSize, DelimiterType, EnvironmentFlow, Event, Font as FontCommand, Grouping,
    ScriptPosition, ScriptType, StateChange, Style, Visual,
};
use pulldown_latex::{Parser, Storage};
use unicode_normalization::UnicodeNormalization;

use super::characters;
use super::formula::{
    Accent, ColumnAlignment, DelimiterSide, MathFont, MathNode, MathSize, MathSymbol, Scripts,
    SymbolClass, THIN_SPACE,
};
use super::math::{Atom, write};

/// A private-use character that is put at the start of the argument of `\mathop`, so that the
/// argument can be recognised among the parser's events.
const OPERATOR_MARK: char = '\u{e000}';

/// Parses a formula into its top-level parts. `display` is true if it has a line to itself. The
/// error is the parser's explanation of what is wrong.
pub(super) fn parse(atoms: &[Atom], display: bool) -> Result<Vec<MathNode>, String> {
    let (source, storage) = (source(atoms), Storage::new());
    let events =
        Parser::new(&source, &storage).collect::<Result<Vec<_>, _>>().map_err(|error| {
            let error = error.to_string();
            let cause = error.lines().next().unwrap_or_default();
            cause.trim_start_matches("parsing error: ").to_owned()
        })?;
    let mut builder = FormulaBuilder { events: events.iter(), atoms };
    Ok(builder.row(MathContext { font: None, display }))
}

/// The formula in a spelling that pulldown-latex reads as TeX reads the original.
fn source(atoms: &[Atom]) -> String {
    let mut indices = 0..;
    // `write` calls the closure once for each atom, in order. `None` keeps the usual spelling.
    write(atoms, |atom| {
        let index = indices.next()?;
        let previous = atoms[..index].iter().rfind(|atom| !matches!(atom, Atom::Char(' ')));
        let next = atoms[index + 1..].iter().find(|atom| !matches!(atom, Atom::Char(' ')));
        let spelling = match (previous, atom) {
            // Words may hold any character, so the parser gets only the index of their atom.
            (_, Atom::Words(..)) => return Some(format!("\\text{{{index}}}")),
            // The parser would print the TeX in `\mathop{...}` as it stands. So the group is given
            // to `\mathnormal`, whose argument it does parse, and is marked for `braces` to find.
            (Some(Atom::Command(name)), Atom::Char('{')) if name == "mathop" => {
                return Some(format!("\\mathnormal{{{OPERATOR_MARK}"));
            }
            // An invisible strut goes into the author's `{}^a`. That tells it from the empty base
            // which the parser finds in `x_1 ^a`, and whose script `append` moves to the `x`.
            (Some(Atom::Char('{')), Atom::Char('}'))
                if matches!(next, Some(Atom::Char('^' | '_'))) =>
            {
                "\\mathstrut}"
            }
            // These characters are spelt as TeX, such as `\sum` for ∑.
            (_, Atom::Char(c @ ('−' | '∑' | '∏' | '∫'))) => characters::math(*c)?,
            (_, Atom::Command(name)) => match name.as_str() {
                // The parser reads `\overline` as `\bar`. An accent that is not among the allowed
                // commands stands in for it, and `accent` turns that back into a line.
                "overline" => "\\overleftharpoon",
                // Between `\left` and `\right`, the parser would take the start of each of these
                // names for another `\left` or `\right`.
                "leftarrow" => "\\gets",
                "rightarrow" => "\\to",
                "leftrightarrow" => "↔",
                "rightsquigarrow" => "\\leadsto",
                "mod" => "\\quad\\bmod",
                // The parser raises the dots unless a comma follows. TeX also leaves them on the
                // baseline before a letter.
                "dots" if matches!(next, Some(Atom::Char(c)) if c.is_alphabetic()) => "\\ldots",
                _ => return None,
            },
            _ => return None,
        };
        Some(spelling.to_owned())
    })
}

/// The font and the style that the surrounding commands have set for a part of a formula.
#[derive(Clone, Copy)]
struct MathContext {
    font: Option<FontCommand>,
    /// True in display style, where the limits of a sum stand under and over it.
    display: bool,
}

impl MathContext {
    /// The context of a script, or of a part of a fraction.
    fn smaller(self) -> Self {
        Self { display: false, ..self }
    }

    /// The context after a command that sets the font. Within `\boldsymbol`, an upright or a
    /// calligraphic font is bold too.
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
    fn font_of(self, slants: bool) -> MathFont {
        match self.font {
            None if slants => MathFont::Italic,
            Some(FontCommand::Italic) => MathFont::Italic,
            Some(FontCommand::BoldSymbol) if slants => MathFont::BoldItalic,
            Some(FontCommand::Bold | FontCommand::BoldSymbol) => MathFont::Bold,
            Some(FontCommand::Script) => MathFont::Script,
            Some(FontCommand::BoldScript) => MathFont::BoldScript,
            Some(FontCommand::Fraktur) => MathFont::Fraktur,
            Some(FontCommand::DoubleStruck) => MathFont::DoubleStruck,
            Some(FontCommand::SansSerif) => MathFont::SansSerif,
            Some(FontCommand::Monospace) => MathFont::Monospace,
            _ => MathFont::Upright,
        }
    }
}

/// Builds the tree from the parser's events.
struct FormulaBuilder<'a> {
    events: Iter<'a, Event<'a>>,
    /// The formula's atoms, in which the words of each `\text` are looked up.
    atoms: &'a [Atom],
}

impl<'a> FormulaBuilder<'a> {
    fn peek(&self) -> Option<&'a Event<'a>> {
        self.events.as_slice().first()
    }

    /// Reads the parts up to the end of the group or of the environment's cell, and leaves the
    /// event that ends it unread.
    fn row(&mut self, mut context: MathContext) -> Vec<MathNode> {
        let mut row = Vec::new();
        loop {
            match self.peek() {
                None | Some(Event::End | Event::EnvironmentFlow(_)) => {
                    return with_function_spacing(row);
                }
                Some(Event::StateChange(StateChange::Font(font))) => {
                    self.events.next();
                    context = context.with_font(*font);
                }
                Some(Event::StateChange(StateChange::Style(style))) => {
                    self.events.next();
                    let size = match style {
                        Style::Display => MathSize::Display,
                        Style::Text => MathSize::Text,
                        Style::Script | Style::ScriptScript => MathSize::Script,
                    };
                    let rest =
                        self.row(MathContext { display: size == MathSize::Display, ..context });
                    row.push(MathNode::Sized(size, rest));
                }
                Some(_) => append(&mut row, self.node(context)),
            }
        }
    }

    /// Reads the next part. At the end of a group or a cell, it gives an empty row.
    fn node(&mut self, context: MathContext) -> MathNode {
        if matches!(self.peek(), Some(Event::End | Event::EnvironmentFlow(_))) {
            return MathNode::Row(Vec::new());
        }
        match self.events.next() {
            Some(Event::Content(content)) => self.content(content, context),
            Some(Event::Begin(grouping)) => self.group(grouping, context),
            Some(Event::Script { ty, position }) => self.scripts(*ty, *position, context),
            Some(Event::Visual(Visual::Fraction(rule))) => MathNode::Fraction {
                numerator: self.node(context.smaller()).into(),
                denominator: self.node(context.smaller()).into(),
                has_rule: rule.is_none_or(|thickness| thickness.value != 0.0),
            },
            Some(Event::Visual(Visual::Negation)) => negated(self.node(context)),
            // What is left of `Visual` is a square root, or a `Root` with an index.
            Some(Event::Visual(root)) => MathNode::Root {
                radicand: self.node(context).into(),
                index: (*root == Visual::Root).then(|| self.node(context.smaller()).into()),
            },
            Some(Event::Space { width, .. }) => MathNode::Space(width.map_or(0.0, |ems| ems.value)),
            _ => MathNode::Row(Vec::new()),
        }
    }

    /// Reads a group that has just begun: braces, a `\left ... \right` pair, or an environment.
    fn group(&mut self, grouping: &Grouping, context: MathContext) -> MathNode {
        // For an environment, these are the alignment of its columns and whether its cells are in
        // display style. `SubArray` is `\substack`, and the last arm covers the matrices.
        let (columns, display) = match *grouping {
            Grouping::Normal => return self.braces(context),
            Grouping::LeftRight(open, close) => {
                let body = self.row(context);
                self.events.next();
                return MathNode::Fenced { open, close, body };
            }
            Grouping::Aligned => (ColumnAlignment::Paired, true),
            Grouping::Gathered => (ColumnAlignment::Single, true),
            Grouping::Cases { .. } => (ColumnAlignment::Left, false),
            Grouping::SubArray { .. } => (ColumnAlignment::Single, false),
            _ => (ColumnAlignment::Centred, false),
        };
        let table =
            MathNode::Table(columns, self.cells(columns, MathContext { display, ..context }));
        match columns {
            // Only `cases` is flush left, and it has a brace on its left.
            ColumnAlignment::Left => {
                MathNode::Fenced { open: Some('{'), close: None, body: vec![table] }
            }
            _ => table,
        }
    }

    /// Reads the rest of a group in braces.
    fn braces(&mut self, context: MathContext) -> MathNode {
        let parts = self.row(context);
        self.events.next();
        match parts.as_slice() {
            // The argument of `\mathop` loses its mark, and any space that was put after the mark.
            [MathNode::Symbol(mark), ..] if mark.text.starts_with(OPERATOR_MARK) => {
                let name = parts.into_iter().skip(1).skip_while(|part| *part == THIN_SPACE_NODE);
                return operator(name.collect());
            }
            // The name of a function stays one in braces, and so keeps the space around it.
            [
                name @ (MathNode::Operator(_)
                | MathNode::Symbol(MathSymbol { class: SymbolClass::Function, .. })),
            ] => {
                return name.clone();
            }
            // The comma of `10{,}000` is a part of the number.
            [MathNode::Symbol(mark)] if mark.class == SymbolClass::Punctuation => {
                return MathNode::Symbol(MathSymbol { class: SymbolClass::Number, ..mark.clone() });
            }
            _ => {}
        }
        MathNode::Row(parts)
    }

    /// The rows of an environment, each a list of cells.
    fn cells(&mut self, columns: ColumnAlignment, context: MathContext) -> Vec<Vec<Vec<MathNode>>> {
        let (mut rows, mut cells) = (Vec::new(), Vec::new());
        loop {
            let mut cell = self.row(context);
            // In `aligned`, two ems separate each pair of columns from the next.
            if columns == ColumnAlignment::Paired
                && !cells.is_empty()
                && cells.len().is_multiple_of(2)
            {
                cell.insert(0, MathNode::Space(2.0));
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

    /// Reads a base and its scripts. The parser also reports an accent as a script above or below
    /// its base.
    fn scripts(
        &mut self,
        kind: ScriptType,
        position: ScriptPosition,
        context: MathContext,
    ) -> MathNode {
        let base = self.node(context);
        if position == ScriptPosition::AboveBelow
            && let Some(accent) = self.peek().and_then(accent)
        {
            self.events.next();
            return MathNode::Accented(accent, base.into());
        }
        let below = (kind != ScriptType::Superscript).then(|| self.node(context.smaller()));
        let above = (kind != ScriptType::Subscript).then(|| self.node(context.smaller()));
        let are_limits = match position {
            ScriptPosition::Right => false,
            ScriptPosition::AboveBelow => true,
            ScriptPosition::Movable => context.display,
        };
        MathNode::Scripts(Scripts { base, below, above, are_limits }.into())
    }

    /// The node for a letter, a number, a sign or some words.
    fn content(&self, content: &Content<'_>, context: MathContext) -> MathNode {
        let (text, class) = match *content {
            Content::Text(index) => return self.words(index),
            Content::Function(name) => (name.to_owned(), SymbolClass::Function),
            Content::Number(digits) => (digits.to_owned(), SymbolClass::Number),
            Content::Ordinary { content, .. } => corrected(content, SymbolClass::Ordinary),
            Content::BinaryOp { content, .. } => corrected(content, SymbolClass::Binary),
            Content::LargeOp { content, .. } if content.is_alphanumeric() => {
                (content.into(), SymbolClass::Function)
            }
            Content::LargeOp { content, .. } => (content.into(), SymbolClass::LargeOperator),
            Content::Punctuation(mark) => (mark.into(), SymbolClass::Punctuation),
            Content::Relation { content, .. } => {
                let mut buffer = [0; 8];
                let bytes = content.encode_utf8_to_buf(&mut buffer);
                (String::from_utf8_lossy(bytes).into_owned(), SymbolClass::Relation)
            }
            Content::Delimiter { content, size, ty } => {
                let side = match ty {
                    DelimiterType::Open => DelimiterSide::Open,
                    DelimiterType::Fence => DelimiterSide::Middle,
                    DelimiterType::Close => DelimiterSide::Close,
                };
                let height = size.map(|size| match size {
                    DelimiterSize::Big => 1.2,
                    DelimiterSize::BIG => 1.8,
                    DelimiterSize::Bigg => 2.4,
                    DelimiterSize::BIGG => 3.0,
                });
                (content.into(), SymbolClass::Delimiter(side, height))
            }
        };
        // TeX sets Latin letters and small Greek letters in italics.
        let slants = text.starts_with(|c: char| c.is_ascii_alphabetic() || c.is_lowercase());
        let font = match class {
            SymbolClass::Ordinary | SymbolClass::Number => context.font_of(slants),
            _ => MathFont::Upright,
        };
        MathNode::Symbol(MathSymbol { text, class, font })
    }

    /// The words of the atom whose index `source` wrote in their place. The parser also reports the
    /// spaces `\ ` and `~` as text, which is then no index and gives a space.
    fn words(&self, index: &str) -> MathNode {
        let atom = index.parse().ok().and_then(|index: usize| self.atoms.get(index));
        let Some(Atom::Words(command, words)) = atom else { return MathNode::Space(0.33) };
        let font = match *command {
            "textbf" => MathFont::Bold,
            "textit" => MathFont::Italic,
            "textsf" => MathFont::SansSerif,
            "texttt" => MathFont::Monospace,
            _ => MathFont::Upright,
        };
        MathNode::Symbol(MathSymbol { text: words.clone(), class: SymbolClass::Text, font })
    }
}

/// The space between the name of a function and its operand.
const THIN_SPACE_NODE: MathNode = MathNode::Space(THIN_SPACE);

/// The node for the argument of `\mathop`. Plain letters become an upright name, like that of
/// `\log`.
fn operator(parts: Vec<MathNode>) -> MathNode {
    let letter = |part: &MathNode| match part {
        MathNode::Symbol(MathSymbol {
            text,
            class: SymbolClass::Ordinary,
            font: MathFont::Italic,
        }) => Some(text.clone()),
        _ => None,
    };
    match parts.iter().map(letter).collect() {
        Some(text) => MathNode::Symbol(MathSymbol {
            text,
            class: SymbolClass::Function,
            font: MathFont::Upright,
        }),
        None => MathNode::Operator(parts),
    }
}

/// The character and the class that TeX has for a symbol, where the parser gives others.
fn corrected(symbol: char, class: SymbolClass) -> (String, SymbolClass) {
    let (symbol, class) = match symbol {
        '\u{b5}' => ('\u{3bc}', class), // the micro sign, for the letter mu
        '\u{2225}' => ('\u{2016}', class), // "parallel to", for the bars of a norm
        '-' => ('−', class),
        '≍' => (symbol, SymbolClass::Relation),
        ':' => (symbol, SymbolClass::Punctuation),
        _ => (symbol, class),
    };
    (symbol.into(), class)
}

/// The accent that an event stands for. A sign that the author stacks by `\overset` is not taken
/// for one, since it comes in braces. A mark has a `spacing` form, which stands alone, and a
/// `combining` one, which attaches to the character before it.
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
fn negated(mut node: MathNode) -> MathNode {
    const STROKE: char = '\u{338}';
    match &mut node {
        MathNode::Symbol(symbol) => {
            symbol.text = symbol.text.chars().chain([STROKE]).nfc().collect()
        }
        MathNode::Row(parts) if !parts.is_empty() => {
            let first = parts.remove(0);
            parts.insert(0, negated(first));
        }
        _ => {
            // Anything else gets a slash, and a negative space that draws the node back under it.
            let stroke = MathSymbol {
                text: "/".into(),
                class: SymbolClass::Ordinary,
                font: MathFont::Upright,
            };
            return MathNode::Row(vec![MathNode::Symbol(stroke), MathNode::Space(-0.5), node]);
        }
    }
    node
}

/// Adds a part to a row, and joins it to the last part if TeX would set the two as one: two
/// relations, the pieces of a number around a comma, or a base and its scripts.
fn append(row: &mut Vec<MathNode>, node: MathNode) {
    if let (Some(MathNode::Symbol(last)), MathNode::Symbol(next)) = (row.last_mut(), &node)
        && last.class == next.class
        && match next.class {
            SymbolClass::Relation => true,
            SymbolClass::Number => last.text.ends_with(',') || next.text == ",",
            _ => false,
        }
    {
        return last.text.push_str(&next.text);
    }
    // The parser gives a prime, and a script that follows a space, without their base. They belong
    // to the last part of the row, and a prime counts as a superscript.
    let Some((below, above)) = scripts_without_base(&node).filter(|_| !row.is_empty()) else {
        return row.push(node);
    };
    // They join any scripts that the last part has, if their places are free: a superscript may
    // follow primes, but a prime cannot join limits. Otherwise the whole last part is their base.
    let has_room = |scripts: &Scripts| {
        let has_only_primes = |above: &MathNode| above.parts().iter().all(MathNode::is_prime);
        (below.is_none() || scripts.below.is_none())
            && (above.is_empty() || scripts.above.as_ref().is_none_or(has_only_primes))
            && !(scripts.are_limits && above.first().is_some_and(MathNode::is_prime))
    };
    let mut scripts = match row.remove(row.len() - 1) {
        MathNode::Scripts(scripts) if has_room(&scripts) => scripts,
        base => Scripts { base, below: None, above: None, are_limits: false }.into(),
    };
    scripts.below = below.or(scripts.below);
    if !above.is_empty() {
        let primes = scripts.above.as_ref().map_or(&[][..], MathNode::parts);
        scripts.above = Some(MathNode::Row([primes, &above].concat()));
    }
    row.push(MathNode::Scripts(scripts));
}

/// The subscript and the parts of the superscript, if the node consists of scripts that lack a
/// base. Primes that stand in place of the base count as the start of the superscript.
fn scripts_without_base(node: &MathNode) -> Option<(Option<MathNode>, Vec<MathNode>)> {
    if node.is_prime() {
        return Some((None, vec![node.clone()]));
    }
    let MathNode::Scripts(scripts) = node else { return None };
    let base = scripts.base.parts();
    let above = scripts.above.as_ref().map_or(&[][..], MathNode::parts);
    (!scripts.are_limits && base.iter().all(MathNode::is_prime))
        .then(|| (scripts.below.clone(), [base, above].concat()))
}

/// The row with a thin space between the name of a function and each operand beside it.
fn with_function_spacing(parts: Vec<MathNode>) -> Vec<MathNode> {
    let mut row: Vec<MathNode> = Vec::with_capacity(parts.len());
    for part in parts {
        let is_apart = row.last().is_some_and(|last| match (last.class(), part.class()) {
            _ if matches!(last, MathNode::Space(_)) || matches!(part, MathNode::Space(_)) => false,
            (SymbolClass::Function, SymbolClass::Delimiter(..)) => false,
            (SymbolClass::Function, _) => part.starts_operand(),
            (_, SymbolClass::Function) => last.ends_operand(),
            _ => false,
        });
        row.extend(is_apart.then_some(THIN_SPACE_NODE).into_iter().chain([part]));
    }
    row
}
