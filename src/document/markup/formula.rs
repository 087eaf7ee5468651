//! The syntax tree of a mathematical formula.
//!
//! Captions and the text of a report may hold TeX formulas between dollar signs. `parser.rs` turns
//! each into the tree defined here, and `mathml.rs`, `office.rs` and `linear.rs` write that tree
//! for HTML, Word and plain text. In this file a *script* is a subscript or a superscript, and an
//! *em* is the unit of length that equals the font size.

/// The width in ems of the space on either side of a function's name.
pub(super) const THIN_SPACE: f32 = 1.0 / 6.0;

/// A part of a formula.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum MathNode {
    Symbol(MathSymbol),
    /// A space of this many ems.
    Space(f32),
    /// Parts side by side, which act as one, as a group in braces does.
    Row(Vec<MathNode>),
    /// Parts that act as the name of a function, as the argument of `\mathop` does.
    Operator(Vec<MathNode>),
    /// Parts in the size that `\displaystyle`, `\textstyle` or `\scriptstyle` set.
    Sized(MathSize, Vec<MathNode>),
    /// Parts between delimiters that grow with them. Either delimiter may be absent.
    Fenced {
        open: Option<char>,
        close: Option<char>,
        body: Vec<MathNode>,
    },
    /// A fraction. With `has_rule` false it has no bar, and is the inside of a binomial
    /// coefficient.
    Fraction {
        numerator: Box<MathNode>,
        denominator: Box<MathNode>,
        has_rule: bool,
    },
    /// A root. A square root has no `index`.
    Root {
        radicand: Box<MathNode>,
        index: Option<Box<MathNode>>,
    },
    Accented(Accent, Box<MathNode>),
    Scripts(Box<Scripts>),
    /// An environment such as a matrix: a list of rows, each a list of cells, each a list of parts.
    Table(ColumnAlignment, Vec<Vec<Vec<MathNode>>>),
}

/// A letter, a number, a sign or some words.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct MathSymbol {
    pub(super) text: String,
    pub(super) class: SymbolClass,
    pub(super) font: MathFont,
}

/// The role of a symbol, which decides the space around it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum SymbolClass {
    /// A letter, or a sign that needs no space around it.
    Ordinary,
    Number,
    /// Words, as in `\text`.
    Text,
    /// A name such as "log".
    Function,
    /// A sign such as that of a sum or an integral.
    LargeOperator,
    /// A binary operator, such as + or ×.
    Binary,
    /// A relation, such as = or ≤.
    Relation,
    Punctuation,
    /// A bracket or a bar that does not grow with its contents.
    Delimiter(DelimiterSide, Height),
}

/// Whether a delimiter opens a group, stands inside one (as the bar of a conditional probability
/// does), or closes it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum DelimiterSide {
    Open,
    Middle,
    Close,
}

/// The height of a delimiter in ems, if a command such as `\big` sets it.
pub(super) type Height = Option<f32>;

/// The mathematical alphabet in which a symbol is set. `Script` is that of `\mathcal`, and
/// `DoubleStruck` that of `\mathbb`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum MathFont {
    Upright,
    Italic,
    Bold,
    BoldItalic,
    Script,
    BoldScript,
    Fraktur,
    DoubleStruck,
    SansSerif,
    Monospace,
}

/// The sizes of `\displaystyle`, `\textstyle` and `\scriptstyle`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum MathSize {
    Display,
    Text,
    Script,
}

/// A mark above or below a part of a formula.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Accent {
    /// A mark such as a hat. Unicode has it in two forms: `spacing` stands alone, and `combining`
    /// attaches to the character before it. A mark that `is_wide` stretches over its whole base.
    Mark {
        spacing: char,
        combining: char,
        is_wide: bool,
    },
    Overline,
    Underline,
    Overbrace,
    Underbrace,
}

/// A base with a subscript, a superscript or both.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Scripts {
    pub(super) base: MathNode,
    pub(super) below: Option<MathNode>,
    pub(super) above: Option<MathNode>,
    /// True if the scripts stand under and over the base, and false if they stand to its right.
    pub(super) are_limits: bool,
}

/// How the cells of an environment line up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum ColumnAlignment {
    /// Every cell is centred, as in a matrix.
    Centred,
    /// Every cell is flush left, as in `cases`.
    Left,
    /// The columns are flush right and flush left in turn, as in `aligned`.
    Paired,
    /// There is one centred column, as in `gathered` and `\substack`.
    Single,
}

impl MathNode {
    /// The base of the node, without its scripts. For x² it is x. Braces around a single part of
    /// that base are removed too.
    pub(super) fn nucleus(&self) -> &Self {
        match self {
            Self::Scripts(scripts) => scripts.base.unbraced().nucleus(),
            other => other,
        }
    }

    /// The single part that braces hold, or else the node itself.
    pub(super) fn unbraced(&self) -> &Self {
        match self {
            Self::Row(parts) if parts.len() == 1 => parts[0].unbraced(),
            other => other,
        }
    }

    /// The role that the node plays among its neighbours.
    pub(super) fn class(&self) -> SymbolClass {
        match self.nucleus() {
            Self::Symbol(symbol) => symbol.class,
            Self::Operator(_) => SymbolClass::Function,
            _ => SymbolClass::Ordinary,
        }
    }

    /// True if the node can be the end of what stands on the left of an operator. This and
    /// [`Self::starts_operand`] help to tell the operator in `a - b` from the sign in `(-b)`.
    pub(super) fn ends_operand(&self) -> bool {
        match self.class() {
            SymbolClass::Ordinary | SymbolClass::Number | SymbolClass::Text => true,
            SymbolClass::Delimiter(side, _) => side != DelimiterSide::Open,
            _ => false,
        }
    }

    /// True if the node can be the start of what stands on the right of an operator.
    pub(super) fn starts_operand(&self) -> bool {
        !matches!(
            self.class(),
            SymbolClass::Binary
                | SymbolClass::Relation
                | SymbolClass::Punctuation
                | SymbolClass::Delimiter(DelimiterSide::Close, _)
        )
    }

    pub(super) fn is_prime(&self) -> bool {
        matches!(self, Self::Symbol(symbol) if symbol.text == "′")
    }

    /// The parts of a row, or else the node alone.
    pub(super) fn parts(&self) -> &[Self] {
        match self {
            Self::Row(parts) => parts,
            other => std::slice::from_ref(other),
        }
    }
}

impl MathSymbol {
    /// The text in the letters that Unicode has for the symbol's font, such as ℝ for a
    /// double-struck R.
    pub(super) fn styled_text(&self) -> String {
        self.text.chars().map(|c| styled(c, self.font).unwrap_or(c)).collect()
    }
}

/// The character in this font, if Unicode has it among its mathematical alphanumeric symbols.
fn styled(c: char, font: MathFont) -> Option<char> {
    const LATIN: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
    const GREEK: &str = "ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡϴΣΤΥΦΧΨΩ∇αβγδεζηθικλμνξοπρςστυφχψω∂ϵϑϰϕϱϖ";
    const DIGITS: &str = "0123456789";
    // The first code point of each alphabet in this font, whose characters follow in the order
    // above. `exceptions` lists the letters that Unicode keeps in another block, each followed by
    // its styled form.
    let (latin, greek, digits, exceptions) = match font {
        MathFont::Upright => return None,
        MathFont::Italic => (0x1d434, Some(0x1d6e2), None, "hℎ"),
        MathFont::Bold => (0x1d400, Some(0x1d6a8), Some(0x1d7ce), ""),
        MathFont::BoldItalic => (0x1d468, Some(0x1d71c), Some(0x1d7ce), ""),
        MathFont::Script => (0x1d49c, None, None, "BℬEℰFℱHℋIℐLℒMℳRℛeℯgℊoℴ"),
        MathFont::BoldScript => (0x1d4d0, None, None, ""),
        MathFont::Fraktur => (0x1d504, None, None, "CℭHℌIℑRℜZℨ"),
        MathFont::DoubleStruck => (0x1d538, None, Some(0x1d7d8), "CℂHℍNℕPℙQℚRℝZℤ"),
        MathFont::SansSerif => (0x1d5a0, None, Some(0x1d7e2), ""),
        MathFont::Monospace => (0x1d670, None, Some(0x1d7f6), ""),
    };
    if let Some((_, rest)) = exceptions.split_once(c).filter(|_| c.is_ascii()) {
        return rest.chars().next();
    }
    let alphabets = [(LATIN, Some(latin)), (GREEK, greek), (DIGITS, digits)];
    alphabets.into_iter().find_map(|(alphabet, first)| {
        char::from_u32(first? + alphabet.chars().position(|letter| letter == c)? as u32)
    })
}
