//! The passes of a fast Fourier transform (FFT) that runs eight transforms at once, one in each
//! *lane* of a SIMD vector. An element of the data is eight complex numbers: `ComplexLanes` in
//! memory, which pass through the registers one `Strip` at a time. Linear filters and the
//! transforms of simulated series build on it.
//!
//! The n elements are the coefficients of a polynomial modulo x^n − c, and the transform is its
//! values at the n-th roots of c. At first the data are one *block*. A pass of *radix* r splits
//! each block's modulus x^m − c into its r factors x^(m/r) − c′, one for each r-th root c′ of c. It
//! replaces the block by r shorter ones, the remainders by those factors. A remainder by x − c′ is
//! the value at c′, so the last pass leaves the transform, in the order of the blocks and not that
//! of the frequencies.
//!
//! Cut a block into r *parts* of equal length. Its remainder for c′ is the sum of part j times
//! c′^j. So a pass multiplies part j by a *twiddle*, the j-th power of the first root c′, and then
//! takes a Fourier transform of length r across the parts. All lanes use the same twiddles, and
//! never mix.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use super::fft::Complex;
use super::lanes::*;

/// The constant c of each block's modulus x^m − c, which is a root of unity.
pub(super) struct BlockRoots {
    /// For each block, the k in c = exp(2πi·k/`denominator`).
    pub(super) numerators: Vec<usize>,
    denominator: usize,
}

impl BlockRoots {
    /// A single block with c = 1, from which the ordinary discrete Fourier transform starts.
    pub(super) fn one() -> Self {
        Self { numerators: vec![0], denominator: 1 }
    }

    /// A single block with c = i, from which the transform of a linear filter starts.
    pub(super) fn i() -> Self {
        Self { numerators: vec![1], denominator: 4 }
    }

    /// Returns c′^`power`, where c′ is the `radix`-th root of the block's c that has the least
    /// angle.
    pub(super) fn twiddle(&self, block: usize, radix: usize, power: usize) -> Complex {
        turn(self.numerators[block] * power, self.denominator * radix)
    }

    /// Replaces each block by its `radix` factors, and returns the twiddles of that pass:
    /// `radix` − 1 for each of the former blocks.
    pub(super) fn split(&mut self, radix: usize) -> Vec<Complex> {
        let of_block = |block| (1..radix).map(move |power| (block, power));
        let twiddles = (0..self.numerators.len()).flat_map(of_block);
        let twiddles = twiddles.map(|(block, power)| self.twiddle(block, radix, power)).collect();
        let denominator = self.denominator;
        let factors = |&numerator: &usize| (0..radix).map(move |k| numerator + k * denominator);
        *self = Self {
            numerators: self.numerators.iter().flat_map(factors).collect(),
            denominator: denominator * radix,
        };
        twiddles
    }
}

/// Returns exp(2πi·`count`/`parts`). The angle is first reduced to at most π/4, which rounds least.
pub fn turn(count: usize, parts: usize) -> Complex {
    // The nearest whole number of quarter turns, and what remains, in units of 1/(4·`parts`) of a
    // turn.
    let quarters = (8 * count + parts) / (2 * parts);
    let rest = (4 * count) as f64 - (quarters * parts) as f64;
    let (sin, cos) = libm::sincos(TAU * rest / (4 * parts) as f64);
    let (re, im) = [(cos, sin), (-sin, cos), (-cos, -sin), (sin, -cos)][quarters % 4];
    Complex::new(re, im)
}

/// One pass over all the data, which splits each block into `radix` blocks.
struct Pass {
    radix: usize,
    /// `radix` − 1 twiddles for each block that the pass splits.
    twiddles: Vec<Complex>,
}

/// The passes of a transform, in the order in which the forward transform runs them.
pub(super) struct Passes(Vec<Pass>);

impl Passes {
    /// Plans the passes that split each block of `roots` into `count` blocks, and updates `roots`.
    /// Returns `None` if `count` has a prime factor above 5.
    pub(super) fn new(roots: &mut BlockRoots, mut count: usize) -> Option<Self> {
        let mut radices = Vec::new();
        while count > 1 {
            // Two passes of 4 cost less than one of 8 and one of 2.
            let fits = |&radix: &usize| count.is_multiple_of(radix) && (radix, count) != (8, 16);
            let radix = [5, 3, 8, 4, 2].into_iter().find(fits)?;
            radices.push(radix);
            count /= radix;
        }
        let passes = radices.into_iter().map(|radix| Pass { radix, twiddles: roots.split(radix) });
        Some(Self(passes.collect()))
    }

    pub(super) fn forward(&self, data: &mut [ComplexLanes]) {
        self.0.iter().for_each(|pass| any_pass::<false>(data, pass.radix, &pass.twiddles));
    }

    /// Undoes [`Self::forward`], except that the result is multiplied by the product of the
    /// radices.
    pub(super) fn inverse(&self, data: &mut [ComplexLanes]) {
        self.0.iter().rev().for_each(|pass| any_pass::<true>(data, pass.radix, &pass.twiddles));
    }
}

/// Runs one pass, by the version of [`pass`] that is compiled for its radix.
fn any_pass<const INVERSE: bool>(data: &mut [ComplexLanes], radix: usize, twiddles: &[Complex]) {
    // The length of a part: there are `radix` − 1 twiddles, and `radix` parts, for each block.
    // `vectorised!` runs its closure with the best SIMD instructions that the processor has.
    let stride = data.len() * (radix - 1) / (twiddles.len() * radix);
    vectorised!(|simd| match (radix, stride) {
        (2, _) => pass::<_, 2, INVERSE>(simd, data, stride, twiddles),
        (3, _) => pass::<_, 3, INVERSE>(simd, data, stride, twiddles),
        (5, _) => pass::<_, 5, INVERSE>(simd, data, stride, twiddles),
        // In the last pass each part is one element, which is quicker if the compiler knows it.
        (4, 1) => pass::<_, 4, INVERSE>(simd, data, 1, twiddles),
        (4, _) => pass::<_, 4, INVERSE>(simd, data, stride, twiddles),
        (_, 1) => pass::<_, 8, INVERSE>(simd, data, 1, twiddles),
        _ => pass::<_, 8, INVERSE>(simd, data, stride, twiddles),
    })
}

/// Runs one pass of radix `R`. Each block consists of `R` parts of `stride` elements.
#[inline(always)]
fn pass<S: Simd, const R: usize, const INVERSE: bool>(
    simd: S,
    data: &mut [ComplexLanes],
    stride: usize,
    twiddles: &[Complex],
) {
    let zero = Strip::filled(simd, Complex::ZERO);
    for (mut block, twiddles) in data.chunks_exact_mut(R * stride).zip(twiddles.chunks_exact(R - 1))
    {
        let (mut x, mut block_twiddles) = ([zero; R], [zero; R]);
        for j in 1..R {
            block_twiddles[j] = Strip::filled(simd, twiddles[j - 1]);
        }
        let mut parts: [&mut [ComplexLanes]; R] = std::array::from_fn(|_| Default::default());
        for part in &mut parts {
            (*part, block) = std::mem::take(&mut block).split_at_mut(stride);
        }
        #[allow(clippy::needless_range_loop, reason = "t is the place within each of the parts")]
        for t in 0..stride {
            for strip in 0..strip_count(simd) {
                for j in 0..R {
                    x[j] = Strip::read(simd, &parts[j][t], strip);
                }
                x = if INVERSE { join(x, block_twiddles) } else { split(x, block_twiddles) };
                for j in 0..R {
                    x[j].write(&mut parts[j][t], strip);
                }
            }
        }
    }
}

/// The *butterfly*: turns the elements at one place in a block's `R` parts into the elements at
/// that place in its `R` remainders. The first twiddle is 1, and is not read.
#[inline(always)]
pub(super) fn split<S: Simd, const R: usize>(
    mut x: [Strip<S>; R],
    twiddles: [Strip<S>; R],
) -> [Strip<S>; R] {
    for j in 1..R {
        x[j] = x[j].times(twiddles[j]);
    }
    evaluate(&mut x);
    x
}

/// Undoes [`split`], except that the result is multiplied by the radix `R`.
#[inline(always)]
pub(super) fn join<S: Simd, const R: usize>(
    mut x: [Strip<S>; R],
    twiddles: [Strip<S>; R],
) -> [Strip<S>; R] {
    // The inverse transform is the forward one with the outputs from 1 on in reverse order. A
    // twiddle has modulus 1, so multiplying by its conjugate divides by it.
    evaluate(&mut x);
    let mut joined = x;
    for j in 1..R {
        joined[j] = x[R - j].times_conjugate(twiddles[j]);
    }
    joined
}

/// Replaces r coefficients by the polynomial's values at exp(2πik/r), for k from 0. That is the
/// Fourier transform of length r, written out for r = 2, 3, 4, 5 and 8.
#[inline(always)]
fn evaluate<S: Simd>(x: &mut [Strip<S>]) {
    // sin(2π/3), and the cosines and the sines of 2π/5 and 4π/5.
    const SIN_THIRD: f64 = 0.866_025_403_784_438_6;
    const COS_FIFTHS: [f64; 2] = [0.309_016_994_374_947_45, -0.809_016_994_374_947_5];
    const SIN_FIFTHS: [f64; 2] = [0.951_056_516_295_153_5, 0.587_785_252_292_473_1];
    // For r = 3 and 5, the values at k and r − k share their cosine terms and have opposite sine
    // terms.
    match x {
        [a, b] => (*a, *b) = (*a + *b, *a - *b),
        [a, b, c] => {
            let (sum, turned) = (*b + *c, (*b - *c).times_i());
            let middle = a.plus_scaled(sum, -0.5);
            *a = *a + sum;
            (*b, *c) =
                (middle.plus_scaled(turned, SIN_THIRD), middle.plus_scaled(turned, -SIN_THIRD));
        }
        [a, b, c, d] => [*a, *b, *c, *d] = evaluate_four(*a, *b, *c, *d),
        [a, b, c, d, e] => {
            let ([cos, cos2], [sin, sin2]) = (COS_FIFTHS, SIN_FIFTHS);
            let (outer, inner, wide, narrow) = (*b + *e, *c + *d, *b - *e, *c - *d);
            let first = a.plus_scaled(outer, cos).plus_scaled(inner, cos2);
            let second = a.plus_scaled(outer, cos2).plus_scaled(inner, cos);
            let first_turn = wide.scaled(sin).plus_scaled(narrow, sin2).times_i();
            let second_turn = wide.scaled(sin2).plus_scaled(narrow, -sin).times_i();
            (*a, *b, *e) = (*a + outer + inner, first + first_turn, first - first_turn);
            (*c, *d) = (second + second_turn, second - second_turn);
        }
        [a, b, c, d, e, f, g, h] => {
            // Transform the even and the odd coefficients, turn the odd results by 0, 1, 2 and 3
            // eighths of a circle, and then add and subtract.
            let ([p, q, r, s], [w, x, y, z]) =
                (evaluate_four(*a, *c, *e, *g), evaluate_four(*b, *d, *f, *h));
            let (x, y, z) = (x + x.times_i(), y.times_i(), z - z.times_i());
            (*a, *c, *e, *g) = (p + w, r + y, p - w, r - y);
            (*b, *f) = (q.plus_scaled(x, FRAC_1_SQRT_2), q.plus_scaled(x, -FRAC_1_SQRT_2));
            (*d, *h) = (s.plus_scaled(z, -FRAC_1_SQRT_2), s.plus_scaled(z, FRAC_1_SQRT_2));
        }
        _ => unreachable!("no pass has another radix"),
    }
}

/// Returns the values of a + bx + cx² + dx³ at x = 1, i, −1 and −i.
#[inline(always)]
fn evaluate_four<S: Simd>(a: Strip<S>, b: Strip<S>, c: Strip<S>, d: Strip<S>) -> [Strip<S>; 4] {
    let (even, odd, across, turned) = (a + c, b + d, a - c, (b - d).times_i());
    [even + odd, across + turned, even - odd, across - turned]
}
