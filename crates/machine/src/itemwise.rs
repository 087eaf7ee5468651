//! The operators and the item-by-item functions of the script language, on plain numbers.
//!
//! True is 1, false is 0, and a missing value is NaN. Every function gives NaN if a number that it
//! uses is missing. A result that is not finite for any other reason is an error, for which the
//! caller has the message.

use fracpipe_stats::numeric::lanes::*;
use fracpipe_stats::numeric::{exponentials, logarithms, sum};

/// A function of one, two or three numbers, which are called a, b and c.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "`run` has the definition of each")]
pub enum Itemwise {
    Add,
    Subtract,
    SubtractFrom,
    Multiply,
    Divide,
    Power,
    Modulo,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    And,
    Or,
    Not,
    Min,
    Max,
    Choose,
    Log,
    Exp,
    Sqrt,
    Abs,
    Sign,
    Sin,
    Cos,
    Round,
    Floor,
    Ceil,
}

use Itemwise::*;

/// Work that needs a function as a closure, so that its loop is compiled for that function alone.
trait Task: Sized {
    type Output;
    /// Does the work for a function that vector instructions do not speed up.
    fn scalar(self, function: impl Fn(f64, f64, f64) -> f64) -> Self::Output;
    /// Does the work for a function that is made of plain arithmetic.
    fn vector(self, function: impl Fn(f64, f64, f64) -> f64) -> Self::Output {
        self.scalar(function)
    }
    /// Does the work for one of the four basic operations, which take most of a script's time.
    fn basic(self, function: impl Fn(f64, f64) -> f64) -> Self::Output {
        self.scalar(|a, b, _| function(a, b))
    }
}

impl Itemwise {
    /// Gives the definition of this function to `task`.
    #[inline(always)]
    fn run<T: Task>(self, task: T) -> T::Output {
        // Adding 0.0 turns −0 into 0.
        match self {
            Add => task.basic(|a, b| a + b),
            Subtract => task.basic(|a, b| a - b),
            SubtractFrom => task.scalar(|a, b, _| b - a),
            Multiply => task.basic(|a, b| a * b),
            Divide => task.basic(|a, b| a / b),
            Power => task.scalar(|a, b, _| power(a, b)),
            Modulo => task.scalar(|a, b, _| remainder(a, b)),
            Equal => task.vector(|a, b, _| truth(agree(a, b, 0.0), a, b)),
            NotEqual => task.vector(|a, b, _| truth(!agree(a, b, 0.0), a, b)),
            Less => task.vector(|a, b, _| truth((a < b) & !agree(a, b, 0.0), a, b)),
            LessOrEqual => task.vector(|a, b, _| truth((a < b) | agree(a, b, 0.0), a, b)),
            Greater => task.vector(|a, b, _| truth((a > b) & !agree(a, b, 0.0), a, b)),
            GreaterOrEqual => task.vector(|a, b, _| truth((a > b) | agree(a, b, 0.0), a, b)),
            And => task.vector(|a, b, _| indicator(a) * indicator(b)),
            Or => task.vector(|a, b, _| 1.0 - (1.0 - indicator(a)) * (1.0 - indicator(b))),
            Not => task.vector(|a, _, _| 1.0 - indicator(a)),
            Min => task.vector(|a, b, _| if b < a { b } else { a } + (0.0 * b + 0.0)),
            Max => task.vector(|a, b, _| if b > a { b } else { a } + (0.0 * b + 0.0)),
            Choose => task.vector(choose),
            Log => task.scalar(|a, _, _| libm::log(a)),
            Exp => task.scalar(|a, _, _| libm::exp(a)),
            Sqrt => task.vector(|a, _, _| a.sqrt()),
            Abs => task.vector(|a, _, _| a.abs()),
            Sign => task.vector(|a, _, _| truth(a > 0.0, a, a) - f64::from(a < 0.0)),
            Sin => task.scalar(|a, _, _| libm::sin(a)),
            Cos => task.scalar(|a, _, _| libm::cos(a)),
            Round => task.scalar(|a, b, _| rounded(a, b)),
            Floor => task.scalar(|a, _, _| snapped(a).floor()),
            Ceil => task.scalar(|a, _, _| snapped(a).ceil() + 0.0),
        }
    }

    /// True for a condition, a choice or a remainder. The series that it gives is a new quantity,
    /// which counts as exact and has a label of its own.
    pub fn makes_new_quantity(self) -> bool {
        let is_comparison =
            matches!(self, Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual);
        is_comparison || matches!(self, And | Or | Not | Choose | Modulo)
    }

    /// The function's value at these numbers. Those that it does not take are ignored.
    #[inline(always)]
    pub fn at(self, numbers: [f64; 3]) -> f64 {
        self.run(Point(numbers))
    }

    /// Applies the function item by item, and returns true if all the `results` are finite. There
    /// are one to three `operands`, each as long as `results`, or else one number for all items.
    pub fn over(self, operands: &[&[f64]], results: &mut [f64]) -> bool {
        let operand = |index: usize| operands.get(index).copied().unwrap_or(&[0.0]);
        self.over_three([operand(0), operand(1), operand(2)], results)
    }

    /// Does the work of [`Self::over`], with a single number for each operand that is not used.
    fn over_three(self, [a, b, c]: [&[f64]; 3], results: &mut [f64]) -> bool {
        // The vector forms of `exp` and `log` give the bits of `libm`, within their ranges.
        let is_within = |values: &Lanes, low: f64, high: f64| {
            values.iter().fold(true, |all, value| all & (low <= *value) & (*value <= high))
        };
        match self {
            _ if results.len() < LANES => self.run(OneByOne(Loop { operands: [a, b, c], results })),
            Power if b == [2.0] => Multiply.over(&[a, a], results),
            Exp => vectorised!(|simd| by_eights(
                simd,
                [a, &[0.0], &[0.0]],
                results,
                #[inline(always)]
                |[a, ..]| match is_within(&a, -700.0, 700.0) {
                    true => exponentials(simd, load(simd, &a)).to_array(),
                    false => a.map(libm::exp),
                }
            )),
            Log => vectorised!(|simd| by_eights(
                simd,
                [a, &[0.0], &[0.0]],
                results,
                #[inline(always)]
                |[a, ..]| match is_within(&a, f64::MIN_POSITIVE, f64::MAX) {
                    true => logarithms(simd, load(simd, &a)).to_array(),
                    false => a.map(libm::log),
                }
            )),
            _ => self.run(Loop { operands: [a, b, c], results }),
        }
    }

    /// The least of the finite `values` if this function is `Min`, and otherwise the greatest.
    /// There must be at least one.
    pub fn extreme(self, values: &[f64]) -> f64 {
        let sign = if self == Min { -1.0 } else { 1.0 };
        let Some(last) = values.last_chunk() else {
            return values.iter().fold(values[0], |best, &next| self.at([best, next, 0.0]));
        };
        let greatest = vectorised!(|simd| {
            let mut greatest = load(simd, last) * sign;
            for eight in values.as_chunks().0 {
                greatest = greatest.max(load(simd, eight) * sign);
            }
            greatest.reduce_max()
        });
        sign * greatest + 0.0
    }
}

/// One function of a, b and c, or two basic operations in one loop: second(first(a, b), c).
#[derive(Clone, Copy)]
pub(crate) struct Formula {
    pub(crate) first: Itemwise,
    pub(crate) second: Option<Itemwise>,
}

/// Evaluates `$body` with the constant `$name` equal to `$function`, which is one of the
/// `$choices`.
macro_rules! with_constant {
    ($name:ident = $function:ident in [$($choice:ident),*] => $body:expr) => {
        match $function {
            $($choice => {
                const $name: Itemwise = $choice;
                $body
            })*
            _ => unreachable!("only basic operations are merged"),
        }
    };
}

impl Formula {
    /// The formula's value at these numbers.
    #[inline(always)]
    pub(crate) fn at(self, [a, b, c]: [f64; 3]) -> f64 {
        let value = self.first.at([a, b, c]);
        let Some(second) = self.second else { return value };
        with_constant!(SECOND = second in [Add, Subtract, SubtractFrom, Multiply, Divide] => SECOND.at([value, c, 0.0]))
    }

    /// Applies the formula item by item, as [`Itemwise::over`] does a function.
    #[inline(always)]
    pub(crate) fn over(self, operands: [&[f64]; 3], results: &mut [f64]) -> bool {
        match self.second {
            None => self.first.over_three(operands, results),
            Some(second) => self.both_over(second, Loop { operands, results }),
        }
    }

    fn both_over(self, second: Itemwise, task: Loop) -> bool {
        if task.results.len() < LANES {
            return task.scalar(|a, b, c| self.at([a, b, c]));
        }
        let first = self.first;
        with_constant!(FIRST = first in [Add, Subtract, Multiply, Divide] => {
            with_constant!(SECOND = second in [Add, Subtract, SubtractFrom, Multiply, Divide] => {
                task.vector(#[inline(always)] |a, b, c| SECOND.at([FIRST.at([a, b, 0.0]), c, 0.0]))
            })
        })
    }
}

/// True if no value is NaN or infinite. A finite sum proves that quickly; the values are checked
/// one by one only if the sum is not finite, since it may just have overflowed.
pub fn are_finite(values: &[f64]) -> bool {
    values.len() >= LANES && sum(values).is_finite() || values.iter().all(|value| value.is_finite())
}

/// Whether |a − b| ≤ tolerance + 10⁻¹² max(|a|, |b|). The second term makes 0.1 + 0.2 == 0.3, as on
/// paper.
#[inline(always)]
pub fn agree(a: f64, b: f64, tolerance: f64) -> bool {
    let larger = if a.abs() > b.abs() { a.abs() } else { b.abs() };
    (a - b).abs() <= tolerance + 1e-12 * larger
}

/// 1 if a comparison of `a` and `b` holds, 0 if it does not, and NaN if either is missing.
#[inline(always)]
fn truth(holds: bool, a: f64, b: f64) -> f64 {
    if a.is_nan() | b.is_nan() { f64::NAN } else { f64::from(holds) }
}

/// The number if it is 1 or 0. Any other number is not a truth value, and gives NaN.
#[inline(always)]
fn indicator(number: f64) -> f64 {
    if (number == 0.0) | (number == 1.0) { number.abs() } else { f64::NAN }
}

/// `then` if the condition is 1, and `otherwise` if it is 0.
#[inline(always)]
fn choose(condition: f64, then: f64, otherwise: f64) -> f64 {
    let unless_true = if condition == 0.0 { otherwise } else { f64::NAN };
    if condition == 1.0 { then } else { unless_true }
}

fn power(base: f64, exponent: f64) -> f64 {
    // A missing value stays missing, though pow(NaN, 0) and pow(1, NaN) are 1. The added term is
    // NaN if either operand is, and otherwise 0.
    if exponent == 2.0 {
        base * base
    } else {
        libm::pow(base, exponent) + 0.0 * (base + exponent).signum()
    }
}

/// The remainder of `x` divided by `by`, with the sign of `by`.
fn remainder(x: f64, by: f64) -> f64 {
    // Whole numbers divide exactly. For others, a remainder within a few rounding errors of 0 or of
    // the divisor counts as 0, so that 0.3 is a multiple of 0.1, as it is on paper.
    let (rest, is_whole) = (x % by, x.fract() == 0.0 && by.fract() == 0.0);
    let tolerance = if is_whole { 0.0 } else { 4.0 * f64::EPSILON * x.abs() };
    match () {
        () if rest.abs() <= tolerance || by.abs() - rest.abs() <= tolerance => 0.0,
        // Rust's `%` has the sign of `x`. Adding the divisor gives it the divisor's sign.
        () if (rest < 0.0) != (by < 0.0) => rest + by,
        () => rest,
    }
}

/// The nearest whole number if `x` differs from it only by rounding error, as 0.29 * 100 does;
/// otherwise `x`.
fn snapped(x: f64) -> f64 {
    if (x - x.round()).abs() <= 8.0 * f64::EPSILON * x.abs() { x.round() } else { x }
}

/// Rounds to a whole number of `digits` from 0 to 15, with halves going away from zero.
fn rounded(x: f64, digits: f64) -> f64 {
    if !(0.0..=15.0).contains(&digits) || digits.fract() != 0.0 {
        return f64::NAN;
    }
    let scale = 10_u64.pow(digits as u32) as f64;
    // Doubling makes a half a whole number, which `snapped` can restore. So 2.675, which is stored
    // slightly low, still rounds up.
    (snapped(2.0 * x * scale) / 2.0).round() / scale + 0.0
}

/// The task of applying a function to one set of numbers.
struct Point([f64; 3]);

impl Task for Point {
    type Output = f64;

    #[inline(always)]
    fn scalar(self, function: impl Fn(f64, f64, f64) -> f64) -> f64 {
        let [a, b, c] = self.0;
        function(a, b, c)
    }
}

/// The task of applying a function to at least eight items, which says whether all the results are
/// finite.
struct Loop<'a> {
    operands: [&'a [f64]; 3],
    results: &'a mut [f64],
}

/// The task of [`Loop`] for any number of items, without vector instructions.
struct OneByOne<'a>(Loop<'a>);

impl Task for OneByOne<'_> {
    type Output = bool;

    fn scalar(self, function: impl Fn(f64, f64, f64) -> f64) -> bool {
        let Loop { operands, results } = self.0;
        for (index, result) in results.iter_mut().enumerate() {
            let item = |values: &[f64]| values[index.min(values.len() - 1)];
            *result = function(item(operands[0]), item(operands[1]), item(operands[2]));
        }
        are_finite(results)
    }
}

impl Task for Loop<'_> {
    type Output = bool;

    fn scalar(self, function: impl Fn(f64, f64, f64) -> f64) -> bool {
        OneByOne(self).scalar(function)
    }

    #[inline(always)]
    #[allow(clippy::redundant_closure, reason = "the closure carries the request to inline")]
    fn vector(self, function: impl Fn(f64, f64, f64) -> f64) -> bool {
        vectorised!(|simd| in_vectors(
            simd,
            self.operands,
            self.results,
            #[inline(always)]
            |a, b, c| function(a, b, c)
        ))
    }

    #[inline(always)]
    fn basic(self, function: impl Fn(f64, f64) -> f64) -> bool {
        let (Self { operands: [a, b, _], results }, unused) = (self, &[0.0]);
        let (n, function) = (results.len(), |a, b, _| function(a, b));
        // In each of these loops the compiler knows the operands' lengths, and so omits all checks.
        vectorised!(|simd| match (a, b) {
            (&[a], b) if b.len() > 1 =>
                in_vectors(simd, [&[a], &b[..n], unused], results, function),
            (a, &[b]) => in_vectors(simd, [a, &[b], unused], results, function),
            (a, b) => in_vectors(simd, [&a[..n], &b[..n], unused], results, function),
        })
    }
}

/// Applies a function of single numbers eight at a time, which the compiler turns into vector
/// instructions.
#[inline(always)]
fn in_vectors<S: Simd>(
    simd: S,
    operands: [&[f64]; 3],
    results: &mut [f64],
    function: impl Fn(f64, f64, f64) -> f64,
) -> bool {
    by_eights(
        simd,
        operands,
        results,
        #[inline(always)]
        |[mut a, b, c]| {
            for lane in 0..LANES {
                a[lane] = function(a[lane], b[lane], c[lane]);
            }
            a
        },
    )
}

/// Fills at least eight `results` by a function of eight items of each operand, and returns true if
/// all are finite.
#[inline(always)]
fn by_eights<S: Simd>(
    simd: S,
    [a, b, c]: [&[f64]; 3],
    results: &mut [f64],
    function: impl Fn([Lanes; 3]) -> Lanes,
) -> bool {
    #[inline(always)]
    fn eight_from(values: &[f64], start: usize) -> Lanes {
        match values {
            [single] => [*single; LANES],
            _ => *values[start..].first_chunk().expect("an operand is as long as the results"),
        }
    }
    // Rust accepts an attribute on a closure only if that is an argument.
    let inlined = std::convert::identity;
    // Zero times a result is ±0 if that is finite and NaN otherwise, so a bitwise OR of such
    // products shows any bad result.
    let (mut products, length) = (splat(simd, 0.0).to_bits(), results.len());
    let mut write = inlined(
        #[inline(always)]
        |start: usize| {
            let values =
                function([eight_from(a, start), eight_from(b, start), eight_from(c, start)]);
            results[start..start + LANES].copy_from_slice(&values);
            products |= (load(simd, &values) * 0.0).to_bits();
        },
    );
    let mut start = 0;
    while start < length - LANES {
        write(start);
        start += LANES;
    }
    // Redoing some of the last eight items is quicker than a loop over the remainder.
    write(length - LANES);
    Vector::from_bits(products).simd_eq(0.0).all_true()
}
