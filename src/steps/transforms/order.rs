//! Steps that keep one end of a series or a list, or put it in another order.

use std::ops::Range;

use crate::steps::prelude::*;
use crate::steps::sequence::{Alike, Sequence};
use crate::suggest::counted;

/// A series, or a list of any values.
enum Row<'a> {
    Series(&'a Series),
    List(&'a [Value]),
}

from_value! { Row<'a> as Type::OneOf(&[Type::Series, Type::List(&Type::Any)]), |_|
    Value::Series(series) => Self::Series(series),
    Value::List(items) => Self::List(items),
}

impl Row<'_> {
    fn len(&self) -> usize {
        match self {
            Self::Series(series) => series.len(),
            Self::List(items) => items.len(),
        }
    }

    /// The `n` items that `range` places.
    fn end(&self, n: usize, range: impl Fn() -> Range<usize>) -> StepResult<LikeFirst> {
        let refuse = |message: String| Err(StepError::new(message).at("n"));
        match self {
            _ if n > self.len() => {
                refuse(format!("`n` is {n}, but there are only {}", counted(self.len(), "item")))
            }
            Self::Series(_) if n == 0 => refuse("a series needs at least one value".to_owned()),
            Self::Series(series) => Ok(LikeFirst(series.slice(range()).into_value())),
            Self::List(items) => Ok(LikeFirst(Value::list(items[range()].to_vec()))),
        }
    }
}

step! {
    /// The first items of a list, or observations of a series.
    HEAD: fn head(HeadArgs {
        /// The series or list.
        x: Row<'a>,
        /// How many to keep. It is an error if there are fewer.
        n: usize,
    }) -> LikeFirst = |HeadArgs { x, n, .. }| x.end(n, || 0..n);
    effects: [Causal, EndsAt("n")];
    shortcut: |_| Shortcut::Stretch(0);
    example: "lowest = head(periodogram(sample_data(\"Nile\")).ordinates, 10)";
}

step! {
    /// The last items of a list, or observations of a series.
    TAIL: fn tail(TailArgs {
        /// The series or list.
        x: Row<'a>,
        /// How many to keep. It is an error if there are fewer.
        n: usize,
    }) -> LikeFirst = |TailArgs { x, n, .. }| x.end(n, || x.len() - n..x.len());
    effects: [Causal, StartsAt("n")];
    shortcut: |args| Shortcut::Stretch(args.x.len() - args.n);
    example: "decade = tail(sample_data(\"Nile\"), 10)\nexpect decade.start == @1961";
}

step! {
    /// The items from the last to the first. A series keeps its dates.
    REVERSE: fn reverse(ReverseArgs {
        /// The series or list.
        x: Row<'a>,
    }) -> LikeFirst = |args| Ok(LikeFirst(match args.x {
        Row::Series(series) => series.reversed().into_value(),
        Row::List(items) => Value::list(items.iter().rev().cloned()),
    }));
    shortcut: |_| Shortcut::in_place(<[f64]>::reverse);
    example: "still_to_come = [1, 2, 4] |> reverse |> cumsum |> reverse\nexpect still_to_come == [7, 6, 4]";
}

fn arrange(values: &mut [f64]) {
    values.sort_unstable_by(f64::total_cmp);
}

step! {
    /// The values from the smallest to the largest. A series loses its dates.
    SORT: fn sort(SortArgs {
        /// The series or list.
        x: Sequence<'a>,
    }) -> Alike;
    shortcut: |_| Shortcut::in_place(arrange);
    example: "second_lowest = sort(sample_data(\"Nile\"))[2]\nexpect second_lowest == 649";
}

fn sort(_: &mut Call, SortArgs { x, .. }: SortArgs) -> StepResult<Alike> {
    let mut values = x.values.to_vec();
    arrange(&mut values);
    let named = |y: &Series| y.name().qualified(|| "sorted".to_owned());
    Ok(Alike(match x.series {
        Some(y) => Series::undated(values).named(named(y)).into_value(),
        None => values.into_value(),
    }))
}
