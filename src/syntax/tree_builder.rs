//! Turns the output of the pest parser into the syntax tree of a script.
//!
//! pest gives nested *pairs*, each a rule of `grammar/pipe.pest` with the text that it matched. In
//! the grammar, an `operation` is a flat run of operands and operators, and an `expression` is one
//! or more operations joined by the pipe `|>`. This file gives the operators their precedence,
//! rewrites `x |> f(a)` as `f(x, a)`, converts literals, and limits the depth of the tree. It also
//! reports the few mistakes that the grammar lets through, such as `a < b < c`.
//!
//! A `Span` is a place in the script, for messages, and `a.to(b)` runs from `a` to the end of `b`.

use std::cell::Cell;
use std::iter::Peekable;

use pest::iterators::{Pair, Pairs};

use super::errors::too_deep;
use super::parse::Rule;
use super::{
    Argument, Binding, BlockExpr, Expr, ExprKind, Function, Identifier, Statement, TextPiece,
};
use crate::data::Date;
use crate::diagnostic::{Diagnostic, Span};
use crate::limits;
use crate::value::Operator;

/// A part of the tree, or the first mistake in it.
type BuildResult<T> = Result<T, Box<Diagnostic>>;

// The precedences of `not`, of comparisons and of unary minus, on the scale of `precedence`.
const NOT: u8 = 3;
const COMPARISON: u8 = 4;
const NEGATION: u8 = 8;

/// How tightly a binary operator binds. A higher number binds more tightly. `Range` is `..`, and
/// the comparisons include `in`.
fn precedence(operator: Operator) -> u8 {
    match operator {
        Operator::Or => 1,
        Operator::And => 2,
        Operator::Range => 5,
        Operator::Add | Operator::Subtract => 6,
        Operator::Multiply | Operator::Divide => 7,
        Operator::Power => 9,
        _ => COMPARISON,
    }
}

/// Builds the tree for one stretch of a script.
pub(super) struct SyntaxTreeBuilder {
    /// The index of the file among the main script and its imports, which goes into every span.
    source: usize,
    /// The offset in bytes of the parsed stretch within the script.
    offset: usize,
    /// The depth of the node that is being built.
    depth: Cell<usize>,
}

/// The children of a pair, without keywords and punctuation. A bare `word` is the keyword that
/// starts a statement or a function; names have the rules `name` and `key`.
fn meaningful_parts(pair: Pair<'_, Rule>) -> std::vec::IntoIter<Pair<'_, Rule>> {
    use Rule::*;
    let is_token = |rule| {
        matches!(rule, word | line_end | equals | colon | comma | pipe | within | open | open_block)
            || matches!(rule, close | close_list | close_block | close_insert)
            || matches!(
                rule,
                word_if | word_then | word_else | word_for | word_in | word_where | word_simulate
            )
    };
    pair.into_inner().filter(|part| !is_token(part.as_rule())).collect::<Vec<_>>().into_iter()
}

/// Takes the next child, which the grammar guarantees to be there.
fn next<'a>(meaningful_parts: &mut impl Iterator<Item = Pair<'a, Rule>>) -> Pair<'a, Rule> {
    meaningful_parts.next().expect("the grammar requires this part")
}

impl SyntaxTreeBuilder {
    pub(super) fn new(source: usize, offset: usize) -> Self {
        Self { source, offset, depth: Cell::new(0) }
    }

    /// The place of a pair in the script, without trailing white space.
    fn span(&self, pair: &Pair<Rule>) -> Span {
        let start = self.offset + pair.as_span().start();
        Span::new(self.source, start..start + pair.as_str().trim_end().len())
    }

    fn name(&self, pair: &Pair<Rule>) -> Identifier {
        Identifier { text: pair.as_str().to_owned(), span: self.span(pair) }
    }

    /// Counts one more level of the tree, and fails beyond the limit. The caller that began the
    /// nesting restores `depth` afterwards.
    fn descend(&self, span: Span) -> BuildResult<()> {
        self.depth.set(self.depth.get() + 1);
        if self.depth.get() > limits::NESTING { Err(too_deep(span).into()) } else { Ok(()) }
    }

    /// Builds a top-level statement: `param name = value`, `name = value`, `fn name(x) = …`,
    /// `seed 2024`, `import "path"`, `accept "warning", …`, `expect condition within tolerance` or
    /// `report "Title" { … }`.
    pub(super) fn statement(&self, pair: Pair<Rule>) -> BuildResult<Statement> {
        match pair.as_rule() {
            Rule::param => return self.binding(pair).map(Statement::Param),
            Rule::binding => return self.binding(pair).map(Statement::Binding),
            Rule::function => {
                let mut inner = meaningful_parts(pair);
                return self.function(self.name(&next(&mut inner)), inner).map(Statement::Function);
            }
            _ => {}
        }
        let rule = pair.as_rule();
        let mut inner = meaningful_parts(pair);
        let first = next(&mut inner);
        let span = self.span(&first);
        Ok(match rule {
            Rule::seed => match first.as_str().replace('_', "").parse() {
                Ok(seed) => Statement::Seed(seed, span),
                Err(_) => {
                    return Err(Diagnostic::error(
                        span,
                        "a seed is a whole number of at most 19 digits",
                    )
                    .into());
                }
            },
            Rule::import => Statement::Import(self.fixed_text(first)?.text, span),
            Rule::accept => {
                let names = [first].into_iter().chain(inner).map(|name| self.fixed_text(name));
                Statement::Accept(names.collect::<BuildResult<_>>()?)
            }
            Rule::expect => Statement::Expect {
                condition: self.expression(first)?,
                within: inner.next().map(|within| self.expression(within)).transpose()?,
            },
            _ => Statement::Report { title: self.primary(first)?, items: self.expressions(inner)? },
        })
    }

    /// Builds a function from the pairs of its parameters, followed by the pair of its body.
    fn function(
        &self,
        name: Identifier,
        mut inner: std::vec::IntoIter<Pair<Rule>>,
    ) -> BuildResult<Function> {
        // The body is the last pair: either `lines` in braces, or one expression.
        let (locals, body) = match next(&mut inner.by_ref().rev()) {
            lines if lines.as_rule() == Rule::lines => self.block_body(lines)?,
            value => (Vec::new(), self.expression(value)?),
        };
        // An anonymous function's parameters are bare names. Others may have a default.
        let param = |param: Pair<Rule>| {
            if param.as_rule() == Rule::name {
                return Ok((self.name(&param), None));
            }
            let mut inner = meaningful_parts(param);
            let name = self.name(&next(&mut inner));
            Ok((name, inner.next().map(|default| self.expression(default)).transpose()?))
        };
        Ok(Function { name, params: inner.map(param).collect::<BuildResult<_>>()?, locals, body })
    }

    /// Builds a function body in braces: its local bindings, and its last line, which is its value.
    fn block_body(&self, pair: Pair<Rule>) -> BuildResult<(Vec<Binding>, Expr)> {
        let whole = self.span(&pair);
        let mut lines = meaningful_parts(pair);
        let Some(last) = lines.next_back().filter(|last| last.as_rule() != Rule::binding) else {
            let closer = Span { start: whole.end - 1, ..whole };
            let error = Diagnostic::error(closer, "this function has no value");
            return Err(error.hint("its last line is its value, without `name =`").into());
        };
        let local = |line: Pair<Rule>| match line.as_rule() {
            Rule::binding => self.binding(line),
            _ => Err(Diagnostic::error(self.span(&line), "this value is not used")
                .hint("only the last line of a function is its value; give this one a name")
                .into()),
        };
        Ok((lines.map(local).collect::<BuildResult<_>>()?, self.expression(last)?))
    }

    /// Builds a name with its value: `name = value`, or a loop variable's `name in values`.
    fn binding(&self, pair: Pair<Rule>) -> BuildResult<Binding> {
        let mut inner = meaningful_parts(pair);
        Ok(Binding {
            name: self.name(&next(&mut inner)),
            value: self.expression(next(&mut inner))?,
        })
    }

    fn expressions<'a>(
        &self,
        pairs: impl Iterator<Item = Pair<'a, Rule>>,
    ) -> BuildResult<Vec<Expr>> {
        pairs.map(|pair| self.expression(pair)).collect()
    }

    /// Builds the tree of an `expression`, an `operation` or an anonymous function (`in_place`).
    pub(super) fn expression(&self, pair: Pair<Rule>) -> BuildResult<Expr> {
        if pair.as_rule() == Rule::in_place {
            return self.anonymous_function(pair);
        }
        if pair.as_rule() == Rule::operation {
            return self.operation(&mut pair.into_inner().peekable(), 0);
        }
        let depth = self.depth.get();
        let mut stages = meaningful_parts(pair);
        let mut value = self.expression(next(&mut stages))?;
        for stage in stages {
            self.descend(self.span(&stage))?;
            let mut target = self.expression(stage)?;
            pipe_into(&mut target, value)?;
            value = target;
        }
        self.depth.set(depth);
        Ok(value)
    }

    /// Builds an anonymous function. Its span is only `fn(…)`, since the body may have many lines.
    fn anonymous_function(&self, pair: Pair<Rule>) -> BuildResult<Expr> {
        let mut tokens = pair.clone().into_inner();
        let name = self.name(&next(&mut tokens));
        let close = next(&mut tokens.filter(|token| token.as_rule() == Rule::close));
        let (span, depth) = (name.span.to(self.span(&close)), self.depth.get());
        self.descend(span)?;
        let function = self.function(name, meaningful_parts(pair))?;
        self.depth.set(depth);
        Ok(Expr { kind: ExprKind::Function(Box::new(function)), span })
    }

    /// Builds the next operand with all following operators whose precedence is at least
    /// `min_precedence`, by precedence climbing. `^` groups from the right, and the rest from the
    /// left.
    fn operation(
        &self,
        pairs: &mut Peekable<Pairs<Rule>>,
        min_precedence: u8,
    ) -> BuildResult<Expr> {
        let depth = self.depth.get();
        let first = next(pairs);
        let span = self.span(&first);
        self.descend(span)?;
        // A `prefix` is `not` or a unary minus. Its operand takes only the operators that bind more
        // tightly than it does, so `-a^2` is `-(a^2)`, and `not a == b` is `not (a == b)`.
        let mut left = if first.as_rule() == Rule::prefix {
            let is_not = first.as_str() == "not";
            let operand = Box::new(
                self.operation(pairs, if is_not { NOT.max(min_precedence) } else { NEGATION })?,
            );
            let span = span.to(operand.span);
            Expr {
                kind: if is_not { ExprKind::Not(operand) } else { ExprKind::Negate(operand) },
                span,
            }
        } else {
            self.primary(first)?
        };
        let mut has_comparison = false;
        while let Some(pair) = pairs.peek() {
            let operator_span = self.span(pair);
            // What is not a binary (`infix`) operator is a `.name` or `[…]`, which binds tightest.
            let Some(operator) =
                Operator::from_symbol(pair.as_str()).filter(|_| pair.as_rule() == Rule::infix)
            else {
                self.descend(operator_span)?;
                left = self.postfix(left, next(pairs))?;
                continue;
            };
            let level = precedence(operator);
            if level < min_precedence {
                break;
            }
            if level == COMPARISON && std::mem::replace(&mut has_comparison, true) {
                return Err(Diagnostic::error(operator_span, "comparisons cannot be chained")
                    .hint("write `a < b and b < c`")
                    .into());
            }
            pairs.next();
            self.descend(operator_span)?;
            let right =
                self.operation(pairs, if operator == Operator::Power { level } else { level + 1 })?;
            let span = left.span.to(right.span);
            left = Expr { kind: ExprKind::Binary(operator, Box::new(left), Box::new(right)), span };
        }
        self.depth.set(depth);
        Ok(left)
    }

    /// Applies a field access, `.name`, or an index, `[…]`, to `target`.
    fn postfix(&self, target: Expr, pair: Pair<Rule>) -> BuildResult<Expr> {
        let span = target.span.to(self.span(&pair));
        let kind = match pair.as_rule() {
            Rule::field => {
                ExprKind::Field(Box::new(target), self.name(&next(&mut meaningful_parts(pair))))
            }
            _ => ExprKind::Index(Box::new(target), self.arguments(meaningful_parts(pair))?),
        };
        Ok(Expr { kind, span })
    }

    /// Builds the arguments of a call or an index, each of which is `name: value` or just a value.
    fn arguments<'a>(
        &self,
        pairs: impl Iterator<Item = Pair<'a, Rule>>,
    ) -> BuildResult<Vec<Argument>> {
        let argument = |pair| {
            let mut inner = meaningful_parts(pair);
            let value = self.expression(next(&mut inner.by_ref().rev()))?;
            Ok(Argument { name: inner.next().map(|key| self.name(&key)), value })
        };
        pairs.map(argument).collect()
    }

    /// Builds an operand without its operators: a literal, a name, a call, a bracket, an `if` or a
    /// block.
    fn primary(&self, pair: Pair<Rule>) -> BuildResult<Expr> {
        let span = self.span(&pair);
        let written = pair.as_str();
        let kind = match pair.as_rule() {
            Rule::number => ExprKind::Number(number(written, span)?),
            Rule::boolean => ExprKind::Bool(written == "true"),
            Rule::date => ExprKind::Date(Date::from_literal(&written[1..]).ok_or_else(|| {
                Diagnostic::error(span, format!("`{written}` is not a date"))
                    .hint("dates are written @1871, @1947Q1, @1970-01 or @2014-09-17")
            })?),
            Rule::name => ExprKind::Name(written.to_owned()),
            Rule::short_text | Rule::long_text => ExprKind::Text(self.text(pair)?),
            // A `group` is an expression in parentheses.
            Rule::group => self.expression(next(&mut meaningful_parts(pair)))?.kind,
            Rule::list => ExprKind::List(self.expressions(meaningful_parts(pair))?),
            Rule::map => ExprKind::Map(
                meaningful_parts(pair)
                    .map(|entry| self.entry(entry))
                    .collect::<BuildResult<_>>()?,
            ),
            Rule::call => {
                let mut inner = meaningful_parts(pair);
                ExprKind::Call(self.name(&next(&mut inner)), self.arguments(inner)?)
            }
            Rule::conditional => return self.conditional(pair),
            _ => return self.block(pair),
        };
        Ok(Expr { kind, span })
    }

    /// Builds an entry of a map, whose key is a word or a quoted text.
    fn entry(&self, pair: Pair<Rule>) -> BuildResult<(Identifier, Expr)> {
        let mut inner = meaningful_parts(pair);
        let key = next(&mut inner);
        let key = if key.as_rule() == Rule::key { self.name(&key) } else { self.fixed_text(key)? };
        Ok((key, self.expression(next(&mut inner))?))
    }

    /// Builds an `if … then … else`. A chain of `else if` becomes nested conditionals.
    fn conditional(&self, pair: Pair<Rule>) -> BuildResult<Expr> {
        let start = self.span(&pair);
        // These are conditions and their values in turn, and then the value after the last `else`.
        let mut expressions = self.expressions(meaningful_parts(pair))?;
        let mut value = expressions.pop().expect("the grammar requires an `else`");
        let span = Span { end: value.span.end, ..start };
        while let (Some(then), Some(condition)) = (expressions.pop(), expressions.pop()) {
            self.descend(condition.span)?;
            value = Expr { kind: ExprKind::If(Box::new([condition, then, value])), span };
        }
        Ok(value)
    }

    /// Builds a `for` or `simulate` block, such as
    /// `simulate 1000 for d in [0, 1] where d > 0 { … }`. There `1000`, the number of replications,
    /// is the only `operation`, `d in [0, 1]` is an `axis`, and the `where` clause is the `filter`.
    /// The span is only the first line, for messages to show.
    fn block(&self, pair: Pair<Rule>) -> BuildResult<Expr> {
        let mut span = self.span(&pair);
        span.end = span.start
            + pair.as_str().lines().next().unwrap_or_default().trim_end_matches([' ', '{']).len();
        let mut block =
            BlockExpr { reps: None, axes: Vec::new(), filter: None, bindings: Vec::new() };
        for part in meaningful_parts(pair) {
            match part.as_rule() {
                Rule::operation => block.reps = Some(self.expression(part)?),
                Rule::axis => block.axes.push(self.binding(part)?),
                Rule::filter => {
                    block.filter = Some(self.expression(next(&mut meaningful_parts(part)))?)
                }
                _ => block.bindings.push(self.binding(part)?),
            }
        }
        Ok(Expr { kind: ExprKind::Block(Box::new(block)), span })
    }

    /// Splits a quoted text into written pieces and `{{ expression }}` inserts. A text in triple
    /// quotes (`long_text`) loses its common indentation, and the line breaks just inside its
    /// quotes. Backslashes are kept, for LaTeX, except before a quote.
    fn text(&self, pair: Pair<Rule>) -> BuildResult<Vec<TextPiece>> {
        let is_long = pair.as_rule() == Rule::long_text;
        let margin = if is_long { margin(pair.as_str()) } else { 0 };
        let piece = |part: Pair<Rule>| match part.as_rule() {
            Rule::insert => {
                self.expression(next(&mut meaningful_parts(part))).map(TextPiece::Insert)
            }
            _ => Ok(TextPiece::Written(unindent(part.as_str(), margin).replace("\\\"", "\""))),
        };
        let mut pieces = pair.into_inner().map(piece).collect::<BuildResult<Vec<_>>>()?;
        if is_long {
            if let Some(TextPiece::Written(first)) = pieces.first_mut()
                && let Some(rest) = first.trim_start_matches([' ', '\t']).strip_prefix('\n')
            {
                *first = rest.to_owned();
            }
            if let Some(TextPiece::Written(last)) = pieces.last_mut()
                && let Some(rest) = last.trim_end_matches([' ', '\t']).strip_suffix('\n')
            {
                *last = rest.to_owned();
            }
        }
        Ok(pieces)
    }

    /// Reads a quoted text that may hold no `{{ }}`, such as the path of an import. The
    /// `Identifier` serves only to pair the text with its span.
    fn fixed_text(&self, pair: Pair<Rule>) -> BuildResult<Identifier> {
        let span = self.span(&pair);
        let text = self.text(pair)?.into_iter().map(|piece| match piece {
            TextPiece::Written(text) => Ok(text),
            TextPiece::Insert(expr) => {
                Err(Diagnostic::error(expr.span, "this text cannot hold `{{ }}`").into())
            }
        });
        Ok(Identifier { text: text.collect::<BuildResult<_>>()?, span })
    }
}

/// Makes `input` the first argument of the call that `target` starts with. So `x |> f(a).b` becomes
/// `f(x, a).b`, and `x |> f` becomes `f(x)`. In the message, a *step* is a built-in function.
fn pipe_into(target: &mut Expr, input: Expr) -> BuildResult<()> {
    let input = match &mut target.kind {
        ExprKind::Field(inner, _) | ExprKind::Index(inner, _) => return pipe_into(inner, input),
        _ => Argument { name: None, value: input },
    };
    match &mut target.kind {
        ExprKind::Call(_, args) => args.insert(0, input),
        ExprKind::Name(name) => {
            target.kind = ExprKind::Call(
                Identifier { text: std::mem::take(name), span: target.span },
                vec![input],
            );
        }
        _ => {
            let hint = "the pipe binds loosest; to go on with its result, write `(x |> f) …`";
            return Err(Diagnostic::error(target.span, "`|>` must lead to a step or a function")
                .hint(hint)
                .into());
        }
    }
    Ok(())
}

/// Parses a number, which may have `_` between its digits.
fn number(written: &str, span: Span) -> BuildResult<f64> {
    // Unchecked, 1970-01 would quietly be the number 1969.
    if matches!(written.as_bytes(), [b'0', b'0'..=b'9', ..]) {
        return Err(Diagnostic::error(span, "a number cannot start with 0")
            .hint("a date starts with `@`, as in @1970-01")
            .into());
    }
    let parsed = written.replace('_', "").parse::<f64>().ok().filter(|number| number.is_finite());
    parsed.ok_or_else(|| Diagnostic::error(span, "this number is too large").into())
}

/// The number of spaces and tabs at the start of a line.
fn indentation(line: &str) -> usize {
    line.len() - line.trim_start_matches([' ', '\t']).len()
}

/// The indentation that the lines of a text in triple quotes share, leaving aside the first line
/// and blank ones. It is `usize::MAX` if there are no other lines.
pub(super) fn margin(literal: &str) -> usize {
    let inside = literal.strip_suffix("\"\"\"").unwrap_or(literal);
    inside
        .lines()
        .skip(1)
        .filter(|line| indentation(line) < line.len())
        .map(indentation)
        .min()
        .unwrap_or(usize::MAX)
}

/// Removes up to `margin` spaces and tabs from each line but the first, and turns `\r\n` into `\n`.
pub(super) fn unindent(text: &str, margin: usize) -> String {
    let text = text.replace("\r\n", "\n");
    let lines = text.split('\n').enumerate();
    lines
        .map(
            |(number, line)| {
                if number == 0 { line } else { &line[indentation(line).min(margin)..] }
            },
        )
        .collect::<Vec<_>>()
        .join("\n")
}
