//! Lets a simple step compute its numbers in a way that compiled code can take over.
//!
//! A *step* is a built-in function of the script language. Compiled code can call any step, but
//! that means building its arguments as series with dates and names, which takes longer than a sum
//! or a lag does. So such a step hands its arithmetic to one of the methods here, which runs it and
//! notes its [`NumericForm`]. The step thus has one definition. The compiler calls it once, and
//! from then on runs only the arithmetic, on arguments that differ in nothing but their numbers.
//!
//! A step may do this if its result has the same length and dates for all such arguments, and if no
//! warning depends on their numbers. Where it would fail, its arithmetic must give a number that is
//! not finite. A series from a kernel or a slice must keep the rounding error of the first
//! argument.

use std::ops::{Range, RangeInclusive};

use fracpipe_machine::{Itemwise, Kernel};

use super::Call;
use crate::stats::numeric;
use crate::value::StepResult;

/// How the numbers of a step's result follow from those of its arguments.
pub(crate) enum NumericForm {
    /// A function of all the arguments, item by item.
    Itemwise(Itemwise),
    /// The items of the first argument from this index on.
    Slice(usize),
    /// Likewise, where the index follows from the dates of the first argument.
    DatedSlice(usize),
    /// The changes in the first argument over this many items.
    Difference(usize),
    /// The number of items of the first argument.
    Length,
    /// The sum of the first argument.
    Sum,
    /// The least or the greatest of all the arguments, as the function `Min` or `Max` picks it.
    Extreme(Itemwise),
    /// A function of this many first arguments, and of the call's seed.
    Kernel(Kernel, usize),
    /// y(t) = f(y(t − 1), x(t)) for the function argument f. The first argument is x, and the last
    /// is y(0).
    Recursion,
    /// The step applies its function argument to these stretches of its first argument. Compiled
    /// code may do that instead, and supply [`Call::window_values`]. If the step's result is a
    /// series, it must have just those values, and no rounding error.
    Windows(Vec<Range<usize>>),
    /// A record in which each of these arguments is the field of its name. The step accepts any
    /// numbers within the range.
    Fields(&'static [(&'static str, RangeInclusive<f64>)]),
}

impl Call<'_> {
    /// Computes `length` numbers from `inputs`, which are the numbers of the step's first
    /// arguments. `kernel(inputs, seed, results)` must fill in all the results.
    pub(super) fn compute<const N: usize>(
        &mut self,
        inputs: [&[f64]; N],
        length: usize,
        kernel: impl Fn([&[f64]; N], u64, &mut [f64]) + Send + 'static,
    ) -> Vec<f64> {
        let mut results = vec![0.0; length];
        kernel(inputs, self.bootstrap_seed(), &mut results);
        self.keep_kernel(kernel);
        results
    }

    /// Like [`Self::compute`], for a function that allocates its results and may fail.
    pub(super) fn try_compute<const N: usize>(
        &mut self,
        inputs: [&[f64]; N],
        function: impl Fn([&[f64]; N], u64) -> StepResult<Vec<f64>> + Send + 'static,
    ) -> StepResult<Vec<f64>> {
        let outcome = function(inputs, self.bootstrap_seed());
        self.keep_kernel(move |inputs, seed, results| match function(inputs, seed) {
            Ok(values) => results.copy_from_slice(&values),
            Err(_) => results.fill(f64::NAN),
        });
        outcome
    }

    /// Like [`Self::compute`], for a result that is one number.
    pub(super) fn reduce<const N: usize>(
        &mut self,
        inputs: [&[f64]; N],
        function: impl Fn([&[f64]; N]) -> f64 + Send + 'static,
    ) -> f64 {
        let result = function(inputs);
        self.keep_kernel(move |inputs, _, results| results[0] = function(inputs));
        result
    }

    /// Applies a function to the step's first argument, which is the number `x`.
    pub(super) fn at_number(
        &mut self,
        x: f64,
        function: impl Fn(f64) -> f64 + Send + 'static,
    ) -> f64 {
        self.reduce([&[x]], move |[x]| function(x[0]))
    }

    fn keep_kernel<const N: usize>(
        &mut self,
        kernel: impl Fn([&[f64]; N], u64, &mut [f64]) + Send + 'static,
    ) {
        if self.is_being_compiled {
            let kernel: Kernel = Box::new(move |inputs, seed, results| {
                kernel(std::array::from_fn(|index| inputs[index]), seed, results);
            });
            self.form = Some(NumericForm::Kernel(kernel, N));
        }
    }

    /// The changes over `lags` items in `values`, which are the numbers of the step's first
    /// argument.
    pub(super) fn difference(&mut self, values: &[f64], lags: usize) -> Vec<f64> {
        self.form = Some(NumericForm::Difference(lags));
        let mut changes = vec![0.0; values.len() - lags];
        Itemwise::Subtract.over(&[&values[lags..], &values[..values.len() - lags]], &mut changes);
        changes
    }

    /// The sum of `values`, which are the numbers of the step's first argument.
    pub(super) fn sum(&mut self, values: &[f64]) -> f64 {
        self.form = Some(NumericForm::Sum);
        numeric::sum(values)
    }

    /// Says that the result has the items of the first argument at these `indices`, and returns
    /// them.
    pub(super) fn slice(&mut self, indices: Range<usize>) -> Range<usize> {
        self.form = Some(NumericForm::Slice(indices.start));
        indices
    }

    /// Says that the step has applied its function argument to these `windows` of its first
    /// argument.
    pub(super) fn applied_to(&mut self, windows: impl Iterator<Item = Range<usize>>) {
        self.form = self.is_being_compiled.then(|| NumericForm::Windows(windows.collect()));
    }

    /// Says that the step applies `function` to all its arguments item by item, and returns it.
    pub(super) fn itemwise(&mut self, function: Itemwise) -> Itemwise {
        self.form = Some(NumericForm::Itemwise(function));
        function
    }
}
