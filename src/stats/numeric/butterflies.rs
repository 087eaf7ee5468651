//! A Fourier transform whose every element is eight complex numbers, and whose ordinates stay in the
//! order in which they arise.
//!
//! The data are the coefficients of a polynomial modulo x^n − c. A pass of radix r splits each such
//! modulus into its r factors x^(n/r) − c′, one for each r-th root c′ of c, and leaves the remainder by
//! each in a block of its own. After the last pass the remainders are the values at the n-th roots of c.
//! All of a block has the same twiddles, so no lane ever meets another.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use super::fft::Complex;
use super::lanes::*;

/// The constant c of each block's modulus, as so many `parts` of a turn.
pub(super) struct Roots {
    pub(super) turns: Vec<usize>,
    parts: usize,
}

impl Roots {
    pub(super) fn one() -> Self {
        Self { turns: vec![0], parts: 1 }
    }

    pub(super) fn i() -> Self {
        Self { turns: vec![1], parts: 4 }
    }

    /// The `power` of the first root of this `radix` of a block's constant.
    pub(super) fn twiddle(&self, block: usize, radix: usize, power: usize) -> Complex {
        turn(self.turns[block] * power, self.parts * radix)
    }

    /// Those of the factors, and the twiddles that lead to them.
    pub(super) fn split(&mut self, radix: usize) -> Vec<Complex> {
        let of_block = |block| (1..radix).map(move |power| (block, power));
        let twiddles = (0..self.turns.len()).flat_map(of_block);
        let twiddles = twiddles.map(|(block, power)| self.twiddle(block, radix, power)).collect();
        let parts = self.parts;
        let factors = |&turn: &usize| (0..radix).map(move |k| turn + k * parts);
        *self = Self { turns: self.turns.iter().flat_map(factors).collect(), parts: parts * radix };
        twiddles
    }
}

/// exp(2πi·`count`/`parts`), from an angle of at most an eighth of a turn, which rounds least.
pub(super) fn turn(count: usize, parts: usize) -> Complex {
    let quarters = (8 * count + parts) / (2 * parts);
    let rest = (4 * count) as f64 - (quarters * parts) as f64;
    let (sin, cos) = libm::sincos(TAU * rest / (4 * parts) as f64);
    let (re, im) = [(cos, sin), (-sin, cos), (-cos, -sin), (sin, -cos)][quarters % 4];
    Complex::new(re, im)
}

/// The radix of each pass, with the twiddles of its blocks.
pub(super) struct Passes(Vec<(usize, Vec<Complex>)>);

impl Passes {
    /// Those that split each of `roots` into `count` blocks, unless that has a prime factor above 5.
    pub(super) fn new(roots: &mut Roots, mut count: usize) -> Option<Self> {
        let mut radices = Vec::new();
        while count > 1 {
            // Two passes of 4 cost less than one of 8 and one of 2.
            let fits = |&radix: &usize| count.is_multiple_of(radix) && (radix, count) != (8, 16);
            let radix = [5, 3, 8, 4, 2].into_iter().find(fits)?;
            radices.push(radix);
            count /= radix;
        }
        Some(Self(radices.into_iter().map(|radix| (radix, roots.split(radix))).collect()))
    }

    pub(super) fn forward(&self, data: &mut [Pair]) {
        self.0.iter().for_each(|(radix, twiddles)| any_pass::<false>(data, *radix, twiddles));
    }

    /// Undoes [`Self::forward`], but for a factor of the number of blocks.
    pub(super) fn inverse(&self, data: &mut [Pair]) {
        self.0.iter().rev().for_each(|(radix, twiddles)| any_pass::<true>(data, *radix, twiddles));
    }
}

fn any_pass<const INVERSE: bool>(data: &mut [Pair], radix: usize, twiddles: &[Complex]) {
    let stride = data.len() * (radix - 1) / (twiddles.len() * radix);
    vectorised!(|simd| match (radix, stride) {
        (2, _) => pass::<_, 2, INVERSE>(simd, data, stride, twiddles),
        (3, _) => pass::<_, 3, INVERSE>(simd, data, stride, twiddles),
        (5, _) => pass::<_, 5, INVERSE>(simd, data, stride, twiddles),
        // The last pass has one butterfly in each block, and is quicker if the compiler knows.
        (4, 1) => pass::<_, 4, INVERSE>(simd, data, 1, twiddles),
        (4, _) => pass::<_, 4, INVERSE>(simd, data, stride, twiddles),
        (_, 1) => pass::<_, 8, INVERSE>(simd, data, 1, twiddles),
        _ => pass::<_, 8, INVERSE>(simd, data, stride, twiddles),
    })
}

#[inline(always)]
fn pass<S: Simd, const R: usize, const INVERSE: bool>(
    simd: S,
    data: &mut [Pair],
    stride: usize,
    twiddles: &[Complex],
) {
    let zero = Complexes::splat(simd, Complex::ZERO);
    for (mut block, twiddles) in data.chunks_exact_mut(R * stride).zip(twiddles.chunks_exact(R - 1))
    {
        let (mut x, mut turns) = ([zero; R], [zero; R]);
        for j in 1..R {
            turns[j] = Complexes::splat(simd, twiddles[j - 1]);
        }
        let mut parts: [&mut [Pair]; R] = std::array::from_fn(|_| Default::default());
        for part in &mut parts {
            (*part, block) = std::mem::take(&mut block).split_at_mut(stride);
        }
        #[allow(clippy::needless_range_loop, reason = "t is the place within each of the parts")]
        for t in 0..stride {
            for j in 0..R {
                x[j] = Complexes::load(simd, &parts[j][t]);
            }
            x = if INVERSE { join(x, turns) } else { split(x, turns) };
            for j in 0..R {
                parts[j][t] = x[j].stored();
            }
        }
    }
}

/// One element of each part of a block, to one of each factor. The first twiddle is 1, and is not read.
#[inline(always)]
pub(super) fn split<S: Simd, const R: usize>(
    mut x: [Complexes<S>; R],
    twiddles: [Complexes<S>; R],
) -> [Complexes<S>; R] {
    for j in 1..R {
        x[j] = x[j].times(twiddles[j]);
    }
    evaluate(&mut x);
    x
}

/// Undoes [`split`], but for a factor of the radix.
#[inline(always)]
pub(super) fn join<S: Simd, const R: usize>(
    mut x: [Complexes<S>; R],
    twiddles: [Complexes<S>; R],
) -> [Complexes<S>; R] {
    evaluate(&mut x);
    let mut joined = x;
    for j in 1..R {
        joined[j] = x[R - j].times_conjugate(twiddles[j]);
    }
    joined
}

/// Replaces r coefficients by the polynomial's values at exp(2πik/r), for k from 0.
#[inline(always)]
fn evaluate<S: Simd>(x: &mut [Complexes<S>]) {
    const SIN_THIRD: f64 = 0.866_025_403_784_438_6;
    const COS_FIFTHS: [f64; 2] = [0.309_016_994_374_947_45, -0.809_016_994_374_947_5];
    const SIN_FIFTHS: [f64; 2] = [0.951_056_516_295_153_5, 0.587_785_252_292_473_1];
    match x {
        [a, b] => (*a, *b) = (*a + *b, *a - *b),
        [a, b, c] => {
            let (sum, turned) = (*b + *c, (*b - *c).scaled(SIN_THIRD).times_i());
            let middle = *a - sum.scaled(0.5);
            (*a, *b, *c) = (*a + sum, middle + turned, middle - turned);
        }
        [a, b, c, d] => [*a, *b, *c, *d] = four(*a, *b, *c, *d),
        [a, b, c, d, e] => {
            let ([cos, cos2], [sin, sin2]) = (COS_FIFTHS, SIN_FIFTHS);
            let (outer, inner, wide, narrow) = (*b + *e, *c + *d, *b - *e, *c - *d);
            let first = *a + outer.scaled(cos) + inner.scaled(cos2);
            let second = *a + outer.scaled(cos2) + inner.scaled(cos);
            let first_turn = (wide.scaled(sin) + narrow.scaled(sin2)).times_i();
            let second_turn = (wide.scaled(sin2) - narrow.scaled(sin)).times_i();
            (*a, *b, *e) = (*a + outer + inner, first + first_turn, first - first_turn);
            (*c, *d) = (second + second_turn, second - second_turn);
        }
        [a, b, c, d, e, f, g, h] => {
            let ([p, q, r, s], [w, x, y, z]) = (four(*a, *c, *e, *g), four(*b, *d, *f, *h));
            let x = (x + x.times_i()).scaled(FRAC_1_SQRT_2);
            let (y, z) = (y.times_i(), (z.times_i() - z).scaled(FRAC_1_SQRT_2));
            (*a, *b, *c, *d) = (p + w, q + x, r + y, s + z);
            (*e, *f, *g, *h) = (p - w, q - x, r - y, s - z);
        }
        _ => unreachable!("no pass has another radix"),
    }
}

#[inline(always)]
fn four<S: Simd>(
    a: Complexes<S>,
    b: Complexes<S>,
    c: Complexes<S>,
    d: Complexes<S>,
) -> [Complexes<S>; 4] {
    let (even, odd, across, turned) = (a + c, b + d, a - c, (b - d).times_i());
    [even + odd, across + turned, even - odd, across - turned]
}
