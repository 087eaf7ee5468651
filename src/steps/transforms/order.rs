//! The steps `head`, `tail`, `reverse` and `sort`, which keep one end of a series or a list, or put
//! it in another order.
//!
//! A *step* is a built-in function of the script language. Each `step!` declares one, and its doc
//! comments are the text of `fracpipe help`. The step's code is the function of its name, or the
//! closure after `=`. A `Sequence` is a list of numbers or a series without missing values. The
//! results `LikeFirst` and `LikeSequence` are a series for a series and a list for a list.
//!
//! The `effects:` serve to detect forecasts that use future data. `Causal` says that no result
//! depends on a later observation, and `StartsAt` and `EndsAt` name the argument that cuts off the
//! start or the end.

use std::ops::Range;

use crate::stats::numeric::sort_ascending;
use crate::steps::prelude::*;
use crate::steps::sequence::{LikeSequence, Sequence};
use crate::suggest::counted;

/// An argument that is a series, or a list of any values.
enum SeriesOrList<'a> {
    Series(&'a Series),
    List(&'a [Value]),
}

from_value! { SeriesOrList<'a> as Type::OneOf(&[Type::Series, Type::List(&Type::Any)]), |_|
    Value::Series(series) => Self::Series(series),
    Value::List(items) => Self::List(items),
}

impl SeriesOrList<'_> {
    fn len(&self) -> usize {
        match self {
            Self::Series(series) => series.len(),
            Self::List(items) => items.len(),
        }
    }

    /// Keeps the `n` items whose indices `range` gives. `range` is called only if `n` is at most
    /// the length, so it may subtract `n` from the length.
    fn keep(
        &self,
        call: &mut Call,
        n: usize,
        range: impl Fn() -> Range<usize>,
    ) -> StepResult<LikeFirst> {
        let refuse = |message: String| Err(StepError::new(message).at("n"));
        match self {
            _ if n > self.len() => {
                refuse(format!("`n` is {n}, but there are only {}", counted(self.len(), "item")))
            }
            Self::Series(_) if n == 0 => refuse("a series needs at least one value".to_owned()),
            Self::Series(series) => Ok(LikeFirst(series.slice(call.slice(range())).into_value())),
            Self::List(items) => Ok(LikeFirst(Value::list(items[call.slice(range())].to_vec()))),
        }
    }
}

step! {
    /// The first `n` observations of a series, or items of a list.
    HEAD: fn head(HeadArgs {
        /// The series or list.
        x: SeriesOrList<'a>,
        /// How many to keep. It is an error if there are fewer.
        n: usize,
    }) -> LikeFirst = |HeadArgs { x, n, .. }, call| x.keep(call, n, || 0..n);
    effects: [Causal, EndsAt("n")];
    example: "lowest = head(periodogram(sample_data(\"Nile\")).ordinates, 10)";
}

step! {
    /// The last `n` observations of a series, or items of a list.
    TAIL: fn tail(TailArgs {
        /// The series or list.
        x: SeriesOrList<'a>,
        /// How many to keep. It is an error if there are fewer.
        n: usize,
    }) -> LikeFirst = |TailArgs { x, n, .. }, call| x.keep(call, n, || x.len() - n..x.len());
    effects: [Causal, StartsAt("n")];
    example: "decade = tail(sample_data(\"Nile\"), 10)\nexpect decade.start == @1961";
}

step! {
    /// The values in reverse order.
    ///
    /// The dates of a series stay in place, so its last value gets the first date.
    REVERSE: fn reverse(ReverseArgs {
        /// The series or list.
        x: SeriesOrList<'a>,
    }) -> LikeFirst;
    example: "still_to_come = [1, 2, 4] |> reverse |> cumsum |> reverse\nexpect still_to_come == [7, 6, 4]";
}

fn reverse(call: &mut Call, args: ReverseArgs) -> StepResult<LikeFirst> {
    Ok(LikeFirst(match args.x {
        SeriesOrList::Series(series) => {
            let values = call.compute([series.values()], series.len(), |[values], _, reversed| {
                reversed.copy_from_slice(values);
                reversed.reverse();
            });
            series.reversed(values).into_value()
        }
        SeriesOrList::List(items) => Value::list(items.iter().rev().cloned()),
    }))
}

step! {
    /// The values from the smallest to the largest.
    ///
    /// A series loses its dates.
    SORT: fn sort(SortArgs {
        /// The series or list.
        x: Sequence<'a>,
    }) -> LikeSequence;
    example: "second_lowest = sort(sample_data(\"Nile\"))[2]\nexpect second_lowest == 649";
}

fn sort(call: &mut Call, SortArgs { x, .. }: SortArgs) -> StepResult<LikeSequence> {
    let values = call.compute([&x.values], x.values.len(), |[values], _, sorted| {
        sorted.copy_from_slice(values);
        sort_ascending(sorted);
    });
    let named = |y: &Series| y.name().with_remark(|| "sorted".to_owned());
    Ok(LikeSequence(match x.series {
        Some(y) => Series::undated(values).with_rounding_of(y).named(named(y)).into_value(),
        None => values.into_value(),
    }))
}
