//! A formula as a tree, from which MathML, Word's equations and plain text are written.

/// The width in ems of the space on either side of a function's name.
pub(super) const THIN_SPACE: f32 = 1.0 / 6.0;

/// A part of a formula.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Node {
    Symbol(Symbol),
    /// A space of this many ems.
    Space(f32),
    /// Parts side by side, which act as one.
    Row(Vec<Node>),
    /// Parts that act as the name of a function, as the argument of `\mathop` does.
    Operator(Vec<Node>),
    /// Parts in a size that the author chose.
    Sized(Size, Vec<Node>),
    /// Parts between delimiters that grow with them. Either delimiter may be absent.
    Fenced {
        open: Option<char>,
        close: Option<char>,
        body: Vec<Node>,
    },
    /// A fraction, or without its rule the inside of a binomial coefficient.
    Fraction {
        numerator: Box<Node>,
        denominator: Box<Node>,
        has_rule: bool,
    },
    Root {
        radicand: Box<Node>,
        index: Option<Box<Node>>,
    },
    Accented(Accent, Box<Node>),
    Scripts(Box<Scripts>),
    /// The rows of an environment, each a list of cells.
    Table(Columns, Vec<Vec<Vec<Node>>>),
}

/// A letter, a number, a sign or some words.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Symbol {
    pub(super) text: String,
    pub(super) class: Class,
    pub(super) font: Font,
}

/// The role of a symbol, which decides the space around it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Class {
    Ordinary,
    Number,
    /// Words, as in `\text`.
    Text,
    /// A name such as "log".
    Function,
    /// A sign such as that of a sum or an integral.
    LargeOperator,
    Binary,
    Relation,
    Punctuation,
    Delimiter(Side, Height),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Side {
    Open,
    Middle,
    Close,
}

/// The height of a delimiter in ems, if a command such as `\big` sets it.
pub(super) type Height = Option<f32>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Font {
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
pub(super) enum Size {
    Display,
    Text,
    Script,
}

/// A mark above or below a part of a formula.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Accent {
    /// A mark such as a hat, as a character of its own and as a combining character.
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
    pub(super) base: Node,
    pub(super) below: Option<Node>,
    pub(super) above: Option<Node>,
    /// True if the scripts stand under and over the base, and false if they stand to its right.
    pub(super) are_limits: bool,
}

/// How the cells of an environment line up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Columns {
    /// Each is centred, as in a matrix.
    Centred,
    /// Each is flush left, as in `cases`.
    Left,
    /// They are flush right and flush left in turn, as in `aligned`.
    Paired,
    /// There is one centred column, as in `gathered` and `\substack`.
    Single,
}

impl Node {
    /// The node without its scripts, and without braces around a single part.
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
    pub(super) fn class(&self) -> Class {
        match self.nucleus() {
            Self::Symbol(symbol) => symbol.class,
            Self::Operator(_) => Class::Function,
            _ => Class::Ordinary,
        }
    }

    /// True if the node can be the end of what stands on the left of an operator.
    pub(super) fn ends_operand(&self) -> bool {
        match self.class() {
            Class::Ordinary | Class::Number | Class::Text => true,
            Class::Delimiter(side, _) => side != Side::Open,
            _ => false,
        }
    }

    /// True if the node can be the start of what stands on the right of an operator.
    pub(super) fn starts_operand(&self) -> bool {
        !matches!(
            self.class(),
            Class::Binary | Class::Relation | Class::Punctuation | Class::Delimiter(Side::Close, _)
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

impl Symbol {
    /// The text in the letters that Unicode has for the symbol's font, such as ℝ for a double-struck R.
    pub(super) fn styled_text(&self) -> String {
        self.text.chars().map(|c| styled(c, self.font).unwrap_or(c)).collect()
    }
}

/// The character in this font, if Unicode has it among its mathematical alphanumeric symbols.
fn styled(c: char, font: Font) -> Option<char> {
    const LATIN: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
    const GREEK: &str = "ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡϴΣΤΥΦΧΨΩ∇αβγδεζηθικλμνξοπρςστυφχψω∂ϵϑϰϕϱϖ";
    const DIGITS: &str = "0123456789";
    // The first code point of each alphabet, and the letters that Unicode keeps in another block.
    let (latin, greek, digits, elsewhere) = match font {
        Font::Upright => return None,
        Font::Italic => (0x1d434, Some(0x1d6e2), None, "hℎ"),
        Font::Bold => (0x1d400, Some(0x1d6a8), Some(0x1d7ce), ""),
        Font::BoldItalic => (0x1d468, Some(0x1d71c), Some(0x1d7ce), ""),
        Font::Script => (0x1d49c, None, None, "BℬEℰFℱHℋIℐLℒMℳRℛeℯgℊoℴ"),
        Font::BoldScript => (0x1d4d0, None, None, ""),
        Font::Fraktur => (0x1d504, None, None, "CℭHℌIℑRℜZℨ"),
        Font::DoubleStruck => (0x1d538, None, Some(0x1d7d8), "CℂHℍNℕPℙQℚRℝZℤ"),
        Font::SansSerif => (0x1d5a0, None, Some(0x1d7e2), ""),
        Font::Monospace => (0x1d670, None, Some(0x1d7f6), ""),
    };
    if let Some((_, rest)) = elsewhere.split_once(c).filter(|_| c.is_ascii()) {
        return rest.chars().next();
    }
    let alphabets = [(LATIN, Some(latin)), (GREEK, greek), (DIGITS, digits)];
    alphabets.into_iter().find_map(|(alphabet, first)| {
        char::from_u32(first? + alphabet.chars().position(|letter| letter == c)? as u32)
    })
}
