//! The syntax tree of a script, which the parser builds and the checks of names and types read.
//!
//! A script is a list of [`Statement`]s, most of which bind a name to an [`Expr`]. Names are still
//! plain text here. Each name and expression has a `Span`, its place in the script, for messages.

use crate::data::Date;
use crate::diagnostic::Span;
use crate::value::Operator;

/// A name as the script writes it, with its place.
#[derive(Clone, Debug)]
pub(crate) struct Identifier {
    pub(crate) text: String,
    pub(crate) span: Span,
}

/// A top-level statement of a script.
#[derive(Debug)]
pub(crate) enum Statement {
    /// `seed 2024`, which seeds all random draws.
    Seed(u64, Span),
    /// `import "common.pipe"`, with the path of the other script.
    Import(String, Span),
    /// `accept "gap", …`, with the names of the warnings to silence.
    Accept(Vec<Identifier>),
    /// `param name = value`, a variable whose value the command-line option `--set` can replace.
    Param(Binding),
    /// `name = value`.
    Binding(Binding),
    /// `fn name(x) = …`.
    Function(Function),
    /// `expect condition`, an assertion, which may end with `within tolerance`.
    Expect { condition: Expr, within: Option<Expr> },
    /// `report "Title" { … }`, with the items to show.
    Report { title: Expr, items: Vec<Expr> },
    /// A statement with a syntax error that seems to define this name.
    Broken(Identifier),
}

/// A name with the expression that defines it.
#[derive(Debug)]
pub(crate) struct Binding {
    pub(crate) name: Identifier,
    pub(crate) value: Expr,
}

/// A function that the script defines, as a statement or anonymously as an argument.
#[derive(Debug)]
pub(crate) struct Function {
    /// The function's name. For an anonymous function it is the word `fn`.
    pub(crate) name: Identifier,
    /// The parameters, each with its default if it has one.
    pub(crate) params: Vec<(Identifier, Option<Expr>)>,
    /// The bindings in the function's braces, before its last line.
    pub(crate) locals: Vec<Binding>,
    /// The expression that gives the function's value.
    pub(crate) body: Expr,
}

/// An expression, with its place in the script.
#[derive(Debug)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) span: Span,
}

/// The kinds of expression. The pipe has none, since `x |> f(a)` is parsed as the call `f(x, a)`.
#[derive(Debug)]
pub(crate) enum ExprKind {
    Number(f64),
    Bool(bool),
    Date(Date),
    Text(Vec<TextPiece>),
    Name(String),
    List(Vec<Expr>),
    /// `{key: value, …}`.
    Map(Vec<(Identifier, Expr)>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    /// The condition, and the values if it holds and if it does not.
    If(Box<[Expr; 3]>),
    /// `value.name`.
    Field(Box<Expr>, Identifier),
    /// `value[1]` or `value[d: 0.4]`.
    Index(Box<Expr>, Vec<Argument>),
    Call(Identifier, Vec<Argument>),
    Block(Box<BlockExpr>),
    /// An anonymous function. It can stand only as an argument, or as the default of a parameter.
    Function(Box<Function>),
}

/// A part of a quoted text.
#[derive(Debug)]
pub(crate) enum TextPiece {
    /// Characters that stand as written.
    Written(String),
    /// A `{{ expression }}`, whose value goes into the text.
    Insert(Expr),
}

/// An argument of a call or an index, which is `name: value` or just a value.
#[derive(Debug)]
pub(crate) struct Argument {
    pub(crate) name: Option<Identifier>,
    pub(crate) value: Expr,
}

/// A `for` or `simulate` block, as in `simulate 1000 for d in [0, 1] where d > 0 { … }`. It
/// computes its bindings for each combination of the values of its loop variables. A `simulate`
/// block repeats that with new random draws in each replication.
#[derive(Debug)]
pub(crate) struct BlockExpr {
    /// The number of replications of a `simulate` block, or `None` for a `for` block.
    pub(crate) reps: Option<Expr>,
    /// The loop variables, each with the expression that lists its values.
    pub(crate) axes: Vec<Binding>,
    /// The condition after `where`, which leaves out some combinations.
    pub(crate) filter: Option<Expr>,
    /// The statements between the braces.
    pub(crate) bindings: Vec<Binding>,
}

impl Expr {
    /// The expressions directly within this one, except the defaults of a function's parameters.
    pub(crate) fn children(&self) -> Vec<&Expr> {
        match &self.kind {
            ExprKind::Number(_) | ExprKind::Bool(_) | ExprKind::Date(_) | ExprKind::Name(_) => {
                Vec::new()
            }
            ExprKind::Text(pieces) => pieces
                .iter()
                .filter_map(
                    |piece| if let TextPiece::Insert(expr) = piece { Some(expr) } else { None },
                )
                .collect(),
            ExprKind::List(items) => items.iter().collect(),
            ExprKind::Map(entries) => entries.iter().map(|(_, value)| value).collect(),
            ExprKind::Negate(inner) | ExprKind::Not(inner) | ExprKind::Field(inner, _) => {
                vec![inner]
            }
            ExprKind::Binary(_, left, right) => vec![left, right],
            ExprKind::If(parts) => parts.iter().collect(),
            ExprKind::Index(target, args) => {
                std::iter::once(&**target).chain(args.iter().map(|arg| &arg.value)).collect()
            }
            ExprKind::Call(_, args) => args.iter().map(|arg| &arg.value).collect(),
            ExprKind::Block(block) => {
                let named = block.axes.iter().chain(&block.bindings).map(|binding| &binding.value);
                block.reps.iter().chain(&block.filter).chain(named).collect()
            }
            ExprKind::Function(function) => {
                function.locals.iter().map(|local| &local.value).chain([&function.body]).collect()
            }
        }
    }
}
