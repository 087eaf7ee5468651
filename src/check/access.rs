//! Checks the three ways to take a part of a value: `.field`, `[index]` and `[axis: value]`.
//!
//! These are methods of the checker, which finds the mistakes in a script before it runs. It turns
//! each expression into a `Checked`: a node of the program, its type `Ty`, and its `value()` if it
//! is a constant. `combine` builds one from its parts, and `Checked::broken` stands in for one
//! whose mistake has been reported. A type may be unknown, or one of several `members`; `may` asks
//! whether any possible type passes a test.
//!
//! A *grid* is the table that a `for` or a `simulate` gives. Its *axes* are the loop variables, and
//! it has a row for each combination of their values. Its `GridShape`, if known, lists its columns,
//! with the axes first. `grid[axis: value]` *picks* the rows that have that value, and one row is a
//! *map* of named values. A *record* is the result of a test or an estimator, and a *data set* is a
//! set of named series. A *summary* holds the mean and other statistics of a simulated number.
//!
//! The *timing* of a value says which observations of the data it may depend on. It is passed on so
//! that a forecast that sees the future can be found.

use std::rc::Rc;

use super::checker::{Checked, Checker, into_array};
use super::program::{Op, Varies};
use super::timing::Timing;
use super::types::{GridShape, Ty};
use crate::diagnostic::{Diagnostic, Span};
use crate::suggest;
use crate::syntax::{Argument, Expr, Identifier};
use crate::value::{FieldRole, SUMMARY, Value, WARNINGS, not_on_axis};

impl<'a> Checker<'a> {
    /// Checks `target.name`.
    pub(super) fn field(&mut self, target: &'a Expr, name: &Identifier, span: Span) -> Checked {
        let target = self.expression(target);
        // An editor uses the target's type to describe and complete the field's name.
        self.index.fields.entry(name.span).or_insert_with(|| target.ty().clone());
        let Some(ty) = self.field_type(target.ty(), &name.text, name.span) else {
            return Checked::broken(span);
        };
        // A record's field is located here, which saves a search by name at run time.
        let field_index = match target.ty() {
            Ty::Record(kind) => kind
                .fields
                .iter()
                .position(|field| field.name == name.text)
                .map(|field_index| (*kind, field_index)),
            _ => None,
        };
        let timing = target.facts.timing.field(target.ty(), &name.text);
        // The default `Varies` says that this adds no dependence on loop variables or random draws.
        let checked = self.combine(vec![target], Varies::default(), ty, span, |mut nodes| {
            Op::Field(Box::new(nodes.remove(0)), name.text.clone(), field_index)
        });
        checked.with_timing(timing)
    }

    /// The type of a field, or `None` once it has been reported that there is no such field. Also
    /// notes two uses that make a simulation do extra work: `.draws`, for which it must keep the
    /// value of every replication, and `.warnings` within it, for which it must run every check.
    pub(super) fn field_type(&mut self, target: &Ty, name: &str, span: Span) -> Option<Ty> {
        if SUMMARY.field(name).is_some_and(|field| field.role == FieldRole::Draws) {
            self.keep_draws(target);
        }
        self.counts_warnings |= name == WARNINGS.name && self.simulation_depth() > 0;
        // Without a list of fields any name may be one, as the columns of a data set are not known.
        let Some(fields) = target.fields() else {
            return Some(if matches!(target, Ty::DataSet) { Ty::Series } else { Ty::Unknown });
        };
        let found: Vec<Ty> = fields
            .iter()
            .filter(|(field, ..)| field == name)
            .map(|(_, ty, _)| ty.clone())
            .collect();
        if !found.is_empty() {
            return Some(Ty::either(found));
        }
        let (message, hint) = match target {
            // `dropped` names the random values in a simulation that it cannot summarise.
            Ty::Grid(Some(shape)) | Ty::Map(Some(shape))
                if shape.dropped.iter().any(|dropped| dropped == name) =>
            {
                (
                    format!(
                        "the simulation does not keep `{name}`, which differs between replications"
                    ),
                    format!(
                        "only numbers and true/false are summarised; bind one inside the block, as in `x = {name}.…`"
                    ),
                )
            }
            Ty::Number | Ty::Bool if SUMMARY.fields.iter().any(|field| field.name == name) => (
                format!("{} has no field `{name}`", target.describe()),
                "a simulation summarises only what differs between its replications; draw inside it".to_owned(),
            ),
            _ => {
                let (owner, noun) = match target {
                    Ty::Grid(_) => ("the grid".to_owned(), "column"),
                    Ty::List(item) => (item.describe(), "field"),
                    _ => (target.describe(), "field"),
                };
                let hint = suggest::hint(
                    name,
                    &format!("{noun}s"),
                    fields.iter().map(|(field, ..)| field.as_str()),
                );
                (format!("{owner} has no {noun} `{name}`"), hint)
            }
        };
        self.report(Diagnostic::error(span, message).hint(hint));
        None
    }

    /// Checks `target[…]`, which is an index if it has one argument without a name, and a pick from
    /// a grid if all its arguments have names.
    pub(super) fn index(&mut self, target: &'a Expr, args: &'a [Argument], span: Span) -> Checked {
        let target = self.expression(target);
        let mut values: Vec<Checked> = args.iter().map(|arg| self.expression(&arg.value)).collect();
        if let Some(names) = args.iter().map(|arg| arg.name.as_ref()).collect::<Option<Vec<_>>>() {
            return self.pick(target, &names, values, span);
        }
        if values.len() > 1 {
            let error = Diagnostic::error(span, "an index is one value, or axes with their names");
            return self.fail(error.hint("pick from a grid as in `tests[k: 3, m: 30]`"));
        }
        let index = values.remove(0);
        let by_name = |ty: &Ty| {
            matches!(ty, Ty::Map(_) | Ty::DataSet | Ty::Record(_) | Ty::Summary(_) | Ty::Grid(_))
        };
        // A constant text as the index means the same as a field of that name.
        let ty = match index.value() {
            Some(Value::Text(name)) if target.ty().may(by_name) => {
                match self.field_type(target.ty(), &name.as_str(), index.node.span) {
                    Some(ty) => ty,
                    None => return Checked::broken(span),
                }
            }
            _ => {
                let may_be = |test: fn(&Ty) -> bool| index.ty().may(test);
                // An index of unknown type may as well be the name of a column.
                let is_position = index.ty().members().iter().any(|ty| matches!(ty, Ty::Number));
                // The type of the item if the target has type `ty`, or `None` if the index cannot
                // apply to it. It is an error only if the index applies to no possible type.
                let item = |ty: &Ty| match ty {
                    Ty::Unknown => Some(Ty::Unknown),
                    Ty::List(item) if may_be(|ty| matches!(ty, Ty::Number)) => {
                        Some((**item).clone())
                    }
                    Ty::Series if may_be(|ty| matches!(ty, Ty::Number | Ty::Date)) => {
                        Some(Ty::Number)
                    }
                    Ty::Grid(shape) if is_position => Some(Ty::Map(shape.clone())),
                    Ty::DataSet if may_be(|ty| matches!(ty, Ty::Text)) => Some(Ty::Series),
                    _ if by_name(ty) && may_be(|ty| matches!(ty, Ty::Text)) => Some(Ty::either(
                        ty.fields().unwrap_or_default().into_iter().map(|(_, ty, _)| ty),
                    )),
                    _ => None,
                };
                let items: Vec<Ty> = target.ty().members().iter().filter_map(item).collect();
                if items.is_empty() {
                    let message = format!(
                        "{} cannot be indexed by {}",
                        target.ty().describe(),
                        index.ty().describe()
                    );
                    return self.fail(Diagnostic::error(span, message));
                }
                Ty::either(items)
            }
        };
        // If both are constants, so is the item, and `fold` below puts it in the expression's
        // place.
        let value = target.value().zip(index.value()).map(|(target, index)| target.index(index));
        // A number taken from a series depends on the data only up to its own date, if that is
        // known.
        let picked = match index.value() {
            Some(Value::Text(name)) => target.facts.timing.field(target.ty(), &name.as_str()),
            constant if matches!(ty, Ty::Number) => target.facts.timing.observation(constant),
            _ => target.facts.timing.clone(),
        };
        let timing = Timing::of_all([&picked, &index.facts.timing]);
        let checked = self.combine(vec![target, index], Varies::default(), ty, span, |nodes| {
            Op::Index(into_array(nodes))
        });
        self.fold(checked.with_timing(timing), value)
    }

    /// Checks `grid[axis: value, …]`.
    fn pick(
        &mut self,
        grid: Checked,
        names: &[&'a Identifier],
        values: Vec<Checked>,
        span: Span,
    ) -> Checked {
        // No axis may be named twice.
        self.refuse_repeats(names.iter().copied());
        let ty = match grid.ty() {
            Ty::Grid(Some(shape)) => match self.picked_type(shape, names, &values) {
                Some(ty) => ty,
                None => return Checked::broken(span),
            },
            ty if ty.may(|ty| matches!(ty, Ty::Grid(_))) => Ty::Unknown,
            ty => {
                return self.fail(Diagnostic::error(
                    span,
                    format!("only a grid has axes to pick from, and this is {}", ty.describe()),
                ));
            }
        };
        let parts = std::iter::once(grid).chain(values).collect();
        self.combine(parts, Varies::default(), ty, span, |mut nodes| {
            let grid = Box::new(nodes.remove(0));
            Op::Pick(grid, names.iter().map(|name| name.text.clone()).zip(nodes).collect())
        })
    }

    /// The type of a pick from a grid of known shape: a grid over the remaining axes, or one row if
    /// every axis is picked. Reports a constant that an axis never takes, unless an `if` or a
    /// `where` may keep the pick from running (`guarded`). Gives `None` once it has reported an
    /// axis that does not exist.
    fn picked_type(
        &mut self,
        shape: &Rc<GridShape>,
        names: &[&Identifier],
        values: &[Checked],
    ) -> Option<Ty> {
        let axes = || shape.columns.iter().take(shape.axes.len()).map(|(name, _)| name.as_str());
        let mut picked = Vec::new();
        for (name, value) in names.iter().zip(values) {
            let Some(axis) = axes().position(|axis| axis == name.text) else {
                let error =
                    Diagnostic::error(name.span, format!("the grid has no axis `{}`", name.text));
                self.report(error.hint(suggest::hint(&name.text, "axes", axes())));
                continue;
            };
            // `shape.axes` holds the values that each axis takes, if they are constants.
            if let (Some(taken), Some(wanted), false) =
                (&shape.axes[axis], value.value(), self.guarded)
                && !taken.items().iter().any(|item| item.is_picked_by(wanted))
            {
                self.report(Diagnostic::error(
                    value.node.span,
                    not_on_axis(&name.text, wanted, taken.items()),
                ));
            }
            picked.push(axis);
        }
        if picked.len() < names.len() {
            return None;
        }
        let free: Vec<usize> =
            (0..shape.axes.len()).filter(|axis| !picked.contains(axis)).collect();
        if free.is_empty() {
            return Some(Ty::Map(Some(shape.clone())));
        }
        // The axes that remain come first, and those that were picked become ordinary columns.
        let others = (0..shape.columns.len()).filter(|column| !free.contains(column));
        Some(Ty::Grid(Some(Rc::new(GridShape {
            columns: free
                .iter()
                .copied()
                .chain(others)
                .map(|column| shape.columns[column].clone())
                .collect(),
            axes: free.iter().map(|&axis| shape.axes[axis].clone()).collect(),
            dropped: shape.dropped.clone(),
        }))))
    }
}
