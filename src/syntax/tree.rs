//! The syntax tree.

use crate::data::Date;
use crate::diagnostic::Span;
use crate::value::Operator;

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub(crate) text: String,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum Statement {
    Seed(u64, Span),
    Import(String, Span),
    /// The names of warnings.
    Accept(Vec<Name>),
    Param(Binding),
    Binding(Binding),
    Function(Function),
    Expect {
        condition: Expr,
        within: Option<Expr>,
    },
    Report {
        title: Expr,
        items: Vec<Expr>,
    },
    /// A statement with a syntax error that seems to define this name.
    Broken(Name),
}

#[derive(Debug)]
pub(crate) struct Binding {
    pub(crate) name: Name,
    pub(crate) value: Expr,
}

#[derive(Debug)]
pub(crate) struct Function {
    /// The word `fn`, if it is written in place.
    pub(crate) name: Name,
    /// Each with its default, if it has one.
    pub(crate) params: Vec<(Name, Option<Expr>)>,
    pub(crate) locals: Vec<Binding>,
    pub(crate) body: Expr,
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) span: Span,
}

/// A pipe is a [`ExprKind::Call`] with one more argument.
#[derive(Debug)]
pub(crate) enum ExprKind {
    Number(f64),
    Bool(bool),
    Date(Date),
    Text(Vec<Piece>),
    Name(String),
    List(Vec<Expr>),
    Map(Vec<(Name, Expr)>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    /// The condition, and the values if it holds and if it does not.
    If(Box<[Expr; 3]>),
    Field(Box<Expr>, Name),
    Index(Box<Expr>, Vec<Argument>),
    Call(Name, Vec<Argument>),
    Block(Box<Block>),
    /// Only as an argument, or as the default of one.
    Function(Box<Function>),
}

#[derive(Debug)]
pub(crate) enum Piece {
    Written(String),
    Insert(Expr),
}

#[derive(Debug)]
pub(crate) struct Argument {
    pub(crate) name: Option<Name>,
    pub(crate) value: Expr,
}

/// A `for` block, or with `reps` a `simulate` block.
#[derive(Debug)]
pub(crate) struct Block {
    pub(crate) reps: Option<Expr>,
    pub(crate) axes: Vec<Binding>,
    pub(crate) filter: Option<Expr>,
    pub(crate) bindings: Vec<Binding>,
}

impl Expr {
    /// The expressions directly within this one.
    pub(crate) fn children(&self) -> Vec<&Expr> {
        match &self.kind {
            ExprKind::Number(_) | ExprKind::Bool(_) | ExprKind::Date(_) | ExprKind::Name(_) => {
                Vec::new()
            }
            ExprKind::Text(pieces) => pieces
                .iter()
                .filter_map(|piece| if let Piece::Insert(expr) = piece { Some(expr) } else { None })
                .collect(),
            ExprKind::List(items) => items.iter().collect(),
            ExprKind::Map(entries) => entries.iter().map(|(_, value)| value).collect(),
            ExprKind::Negate(inner) | ExprKind::Not(inner) | ExprKind::Field(inner, _) => {
                vec![inner]
            }
            ExprKind::Binary(_, left, right) => vec![left, right],
            ExprKind::If(parts) => parts.iter().collect(),
            ExprKind::Index(target, args) => {
                std::iter::once(&**target).chain(args.iter().map(|a| &a.value)).collect()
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
