//! What a simple step does to bare numbers, so that a simulation can skip its dates, names and checks.
//!
//! A shortcut is made from the arguments of one call that succeeded. It must then give that step's very
//! bits for any finite numbers in the first argument, or a number that is not finite where the step
//! would fail. A step that may warn of its data has none.

/// From the numbers of the first argument and the call's seed, to the numbers of the result.
pub(crate) type Kernel = Box<dyn Fn(&[f64], u64, &mut [f64])>;

pub(crate) enum Shortcut {
    /// The result depends on no number, but only on a length or on dates.
    Unchanging,
    /// The result is the first argument from this index on.
    Stretch(usize),
    /// The result is [`crate::stats::numeric::sum`] of the first argument.
    Sum,
    Compute(Kernel),
    /// The same, where the first argument is a length, and so must not vary either.
    Draw(Kernel),
}

impl Shortcut {
    pub(super) fn each(f: impl Fn(f64) -> f64 + 'static) -> Self {
        Self::Compute(Box::new(move |x, _, results| {
            results.iter_mut().zip(x).for_each(|(result, &x)| *result = f(x));
        }))
    }

    pub(super) fn reduce(f: impl Fn(&[f64]) -> f64 + 'static) -> Self {
        Self::Compute(Box::new(move |x, _, result| result[0] = f(x)))
    }

    /// `f` turns a copy of the first argument into the result.
    pub(super) fn in_place(f: impl Fn(&mut [f64]) + 'static) -> Self {
        Self::Compute(Box::new(move |x, _, results| {
            results.copy_from_slice(x);
            f(results);
        }))
    }

    pub(super) fn draw(f: impl Fn(u64, &mut [f64]) + 'static) -> Self {
        Self::Draw(Box::new(move |_, seed, results| f(seed, results)))
    }
}
