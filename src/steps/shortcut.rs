//! Describes what a simple step does to bare numbers, so that a simulation can run it faster.
//!
//! A *step* is a built-in function of the script language. A simulation runs the same steps on many
//! random samples, its *replications*. The interpreter records the first replication as a *tape*, a
//! list of operations on plain arrays, and replays that for the later ones, without dates, names or
//! checks. A step can go on a tape only if it declares a shortcut.
//!
//! A shortcut is made from the arguments of one call that succeeded. On a replay only the numbers
//! in the first argument and the random seed change, and the result keeps its length. For any
//! finite numbers, the shortcut must give the step's result to the last bit, or a number that is
//! not finite where the step would fail. A step that may warn about its data has no shortcut.

/// A function `(input, seed, output)` that fills in the numbers of a step's result, given those of
/// its first argument and the call's seed.
pub(crate) type Kernel = Box<dyn Fn(&[f64], u64, &mut [f64])>;

/// How a step's result follows from the numbers of its first argument.
pub(crate) enum Shortcut {
    /// The result is the same in every replication, since it depends only on a length or on dates.
    Unchanging,
    /// The result is a slice of the first argument that starts at this index, and is as long as the
    /// recorded result.
    Slice(usize),
    /// The result is [`crate::stats::numeric::sum`] of the first argument.
    Sum,
    /// The kernel computes the result from the first argument.
    Compute(Kernel),
    /// The kernel draws the result from the seed. The first argument is a length, and must be the
    /// same in every replication.
    Draw(Kernel),
}

impl Shortcut {
    /// The shortcut of a step that applies `f` to each number.
    pub(super) fn elementwise(f: impl Fn(f64) -> f64 + 'static) -> Self {
        Self::Compute(Box::new(move |x, _, results| {
            results.iter_mut().zip(x).for_each(|(result, &x)| *result = f(x));
        }))
    }

    /// The shortcut of a step that reduces all the numbers to one by `f`.
    pub(super) fn reduce(f: impl Fn(&[f64]) -> f64 + 'static) -> Self {
        Self::Compute(Box::new(move |x, _, result| result[0] = f(x)))
    }

    /// The shortcut of a step whose result is a copy of its first argument, changed in place by
    /// `f`.
    pub(super) fn in_place(f: impl Fn(&mut [f64]) + 'static) -> Self {
        Self::Compute(Box::new(move |x, _, results| {
            results.copy_from_slice(x);
            f(results);
        }))
    }

    /// The shortcut of a random step, whose `f` fills the result given a seed.
    pub(super) fn draw(f: impl Fn(u64, &mut [f64]) + 'static) -> Self {
        Self::Draw(Box::new(move |_, seed, results| f(seed, results)))
    }
}
