//! Takes the plain numbers out of a value, and puts others in their place.
//!
//! Compiled code computes with plain numbers, in which true is 1 and false is 0. It keeps a
//! *template* for each value, which has everything else: the type, the length, and the dates and
//! label of a series.

use std::borrow::Cow;
use std::mem::discriminant;
use std::sync::Arc;

use fracpipe_machine::{Inputs, are_finite};

use super::Value;
use crate::data::Calendar;

impl Value {
    /// A number as itself, and true or false as 1 or 0.
    fn scalar(&self) -> Option<f64> {
        if let Self::Bool(holds) = self { Some(f64::from(*holds)) } else { self.as_number() }
    }

    /// The numbers of a scalar, of a series with no missing value, or of a list that has one or
    /// more scalars of one type.
    pub(crate) fn numbers(&self) -> Option<Cow<'_, [f64]>> {
        if let Self::Series(series) = self {
            return are_finite(series.values()).then(|| series.values().into());
        }
        let kind = discriminant(self.items().first()?);
        self.items()
            .iter()
            .map(|item| item.scalar().filter(|_| discriminant(item) == kind))
            .collect()
    }

    /// True if this value differs from `template` in its numbers alone. A series must have the
    /// given `dates`, or else those of the template.
    pub(crate) fn is_like(&self, template: &Self, dates: Option<Calendar>) -> bool {
        let has_type = |value: &Self, expected: &Self| {
            expected.is_scalar() && discriminant(value) == discriminant(expected)
        };
        match (self, template) {
            (Self::Series(series), Self::Series(template)) => series.is_like(template, dates),
            (Self::List(items), Self::List(expected)) => {
                items.len() == expected.len()
                    && items.iter().zip(&**expected).all(|(a, b)| has_type(a, b))
            }
            _ => has_type(self, template),
        }
    }

    /// Copies the numbers of a value that [is like](Self::is_like) `template` and has none missing,
    /// and otherwise returns false. The values of a series are followed by their rounding error.
    pub(crate) fn copy_numbers_if_like(
        &self,
        template: &Self,
        dates: Option<Calendar>,
        numbers: &mut [f64],
    ) -> bool {
        if !self.is_like(template, dates) {
            return false;
        }
        match self {
            Self::Series(series) => {
                numbers[..series.len()].copy_from_slice(series.values());
                numbers[series.len()] = series.rounding();
            }
            _ => numbers
                .iter_mut()
                .zip(self.items())
                .for_each(|(number, item)| *number = item.scalar().unwrap_or_default()),
        }
        are_finite(numbers)
    }

    /// Makes this a copy of `template` with the next numbers of `source`, and other `dates` if
    /// those are given. A series takes its rounding error from the source too. This value must be
    /// `Nothing` or such a copy already, whose memory is then reused.
    pub(crate) fn refill(&mut self, template: &Self, source: &mut Inputs, dates: Option<Calendar>) {
        if let Self::Nothing = self {
            *self = template.clone();
        }
        let mut next = || source.next().expect("the source has the numbers of each value");
        let numbers = next();
        match (self, template) {
            (Self::Series(series), Self::Series(template)) => {
                series.refill(template, numbers, next()[0], dates)
            }
            (Self::List(items), _) => match (Arc::get_mut(items), template.items()) {
                (None, [Self::Number(_), ..]) => {
                    *items = Arc::new(numbers.iter().copied().map(Self::Number).collect());
                }
                _ => {
                    for (item, &number) in Arc::make_mut(items).iter_mut().zip(numbers) {
                        item.set_scalar(number);
                    }
                }
            },
            (scalar, _) => scalar.set_scalar(numbers[0]),
        }
    }

    #[inline]
    fn set_scalar(&mut self, number: f64) {
        match self {
            Self::Number(value) => *value = number,
            Self::Bool(holds) => *holds = number != 0.0,
            _ => {}
        }
    }

    /// The values within this one: the items of a list, the entries of a map, the fields of a
    /// record, or the cells of a grid's bindings, one column after another.
    pub(crate) fn parts_mut(&mut self) -> impl Iterator<Item = &mut Self> {
        let (mut items, mut entries, mut columns): (&mut [_], &mut [_], &mut [_]) =
            (&mut [], &mut [], &mut []);
        match self {
            Self::List(list) => items = &mut Arc::make_mut(list)[..],
            Self::Record(record) => items = &mut Arc::make_mut(record).values,
            Self::Map(map) => entries = &mut Arc::make_mut(map)[..],
            Self::Grid(grid) => columns = &mut Arc::make_mut(grid).bindings,
            _ => {}
        }
        let cells = columns.iter_mut().flat_map(|column| &mut column.values);
        items.iter_mut().chain(entries.iter_mut().map(|(_, value)| value)).chain(cells)
    }
}
