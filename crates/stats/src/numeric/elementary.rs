//! Elementary functions of eight real or complex numbers at once, one in each SIMD lane.
//!
//! They use the polynomial approximations of the C library fdlibm, as the `libm` crate does. In
//! `exponentials`, `logarithms` and `rotations`, the terms are grouped exactly as there, however
//! odd that looks, so that every operation rounds alike. A loop therefore gives the same bits
//! whether it calls these three or `libm`. The complex functions may differ in the last bits.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, FRAC_PI_4, LOG2_E, PI, SQRT_2};

use super::lanes::*;

/// ln 2 as a sum of two parts. The first has so few bits that its multiples are exact.
const LN_2: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];

/// Evaluates the polynomial c_0 + x·(c_1 + x·(c_2 + …)) in each lane.
#[inline(always)]
fn horner<S: Simd>(simd: S, x: Vector<S>, coefficients: &[f64]) -> Vector<S> {
    let mut sum = splat(simd, coefficients[coefficients.len() - 1]);
    for &coefficient in coefficients.iter().rev().skip(1) {
        sum = x * sum + coefficient;
    }
    sum
}

/// Returns exp(x) in each lane, for x within ±700. It writes x = k·ln 2 + r for a whole k,
/// approximates exp(r), and adds k to the binary exponent.
#[inline(always)]
pub fn exponentials<S: Simd>(simd: S, x: Vector<S>) -> Vector<S> {
    /// The coefficients of (r·coth(r/2) − 2)/r² as a polynomial in r², fitted by Remez's algorithm.
    const REMEZ: [f64; 5] = [
        0.16666666666666602,
        -0.0027777777777015593,
        6.613756321437934e-05,
        -1.6533902205465252e-06,
        4.1381367970572385e-08,
    ];
    /// From this |x| on, about ln(2)/2, a multiple of ln 2 is subtracted from x. Below it, k is 0.
    const REDUCED_FROM: f64 = f64::from_bits(0x3fd6_2e43 << 32);
    /// Below this |x|, about 2^−28, exp(x) is 1 + x to working precision.
    const LINEAR_BELOW: f64 = f64::from_bits(0x3e30_0001 << 32);
    /// Adding this constant to a whole number puts that number in the lowest bits of the sum.
    const TO_LOW_BITS: f64 = (3_u64 << 51) as f64;

    // `doublings` is k and `rest` is r. With c for `correction`, exp(r) = 1 + r + r·c/(2 − c).
    let nearest = (x * LOG2_E + splat(simd, 0.5).copysign(x)).trunc();
    let doublings = x.abs().simd_ge(REDUCED_FROM).select(nearest, splat(simd, 0.0));
    let (high, low) = (x - doublings * LN_2[0], doublings * LN_2[1]);
    let rest = high - low;
    let square = rest * rest;
    let correction = rest - square * horner(simd, square, &REMEZ);
    let exp_rest = ((rest * correction / (splat(simd, 2.0) - correction) - low) + high) + 1.0;
    let result =
        Vector::from_bits(exp_rest.to_bits() + ((doublings + TO_LOW_BITS).to_bits() << 52));
    x.abs().simd_ge(LINEAR_BELOW).select(result, x + 1.0)
}

/// Returns ln(x) in each lane, for x that is positive, finite and not subnormal. It writes
/// x = 2^k·(1 + f), with 1 + f between √½ and √2, and approximates ln(1 + f).
#[inline(always)]
pub fn logarithms<S: Simd>(simd: S, x: Vector<S>) -> Vector<S> {
    /// With s = f/(2 + f), these are the coefficients of s², s⁶, … in ln(1 + f)/s − 2.
    const ODD: [f64; 4] =
        [0.6666666666666735, 0.2857142874366239, 0.1818357216161805, 0.14798198605116586];
    /// These are the coefficients of s⁴, s⁸ and s¹².
    const EVEN: [f64; 3] = [0.3999999999940942, 0.22222198432149784, 0.15313837699209373];
    /// The leading bits of √½.
    const ROOT_HALF: u64 = 0x3fe6_a09e << 32;
    const FRACTION_BITS: u64 = (1 << 52) - 1;
    /// A small whole number in the lowest bits of this constant is added to its value.
    const FROM_LOW_BITS: f64 = (1_u64 << 52) as f64;

    let bits = x.to_bits() + (1_f64.to_bits() - ROOT_HALF);
    let doublings =
        Vector::from_bits((bits >> 52) | FROM_LOW_BITS.to_bits()) - (FROM_LOW_BITS + 1023.0);
    let f = Vector::from_bits((bits & FRACTION_BITS) + ROOT_HALF) - 1.0;
    let (half_square, s) = (f * 0.5 * f, f / (f + 2.0));
    let square = s * s;
    let fourth = square * square;
    let series = square * horner(simd, fourth, &ODD) + fourth * horner(simd, fourth, &EVEN);
    s * (half_square + series) + doublings * LN_2[1] - half_square + f + doublings * LN_2[0]
}

/// Returns exp(i·`angle`) = cos + i·sin in each lane, for angles within ±π/4.
#[inline(always)]
pub fn rotations<S: Simd>(simd: S, angle: Vector<S>) -> Complexes<S> {
    /// The coefficients of the powers 3, 5, 7, … in the sine.
    const SINE: [f64; 6] = [
        -0.16666666666666632,
        0.00833333333332249,
        -0.0001984126982985795,
        2.7557313707070068e-06,
        -2.5050760253406863e-08,
        1.58969099521155e-10,
    ];
    /// The coefficients of the powers 4, 6, 8, … in the cosine.
    const COSINE: [f64; 6] = [
        0.0416666666666666,
        -0.001388888888887411,
        2.480158728947673e-05,
        -2.7557314351390663e-07,
        2.087572321298175e-09,
        -1.1359647557788195e-11,
    ];

    let (square, one) = (angle * angle, splat(simd, 1.0));
    let (fourth, half) = (square * square, square * 0.5);
    let odd =
        horner(simd, square, &SINE[1..4]) + square * fourth * horner(simd, square, &SINE[4..]);
    let even = square * horner(simd, square, &COSINE[..3])
        + fourth * fourth * horner(simd, square, &COSINE[3..]);
    let near = one - half;
    // `(one - near) - half` is the rounding error of `near`, which the cosine adds back.
    Complexes {
        re: near + (((one - near) - half) + square * even),
        im: angle + square * angle * (square * odd + SINE[0]),
    }
}

/// Returns exp(z) in each lane, for any real part and an imaginary part within ±10⁶.
#[inline(always)]
pub(crate) fn complex_exponentials<S: Simd>(simd: S, z: Complexes<S>) -> Complexes<S> {
    /// π/2 as a sum of two parts. The first has so few bits that its multiples are exact.
    const QUARTER_TURN: [f64; 2] = [1.570_796_326_734_125_6, 6.077_100_506_506_192e-11];

    let quarters = (z.im * FRAC_2_PI + 0.5).floor();
    let rest = rotations(simd, z.im - quarters * QUARTER_TURN[0] - quarters * QUARTER_TURN[1]);
    // Without whole turns, k quarter turns remain, from −2 to 1, and `power` is i^k.
    let k = quarters - (quarters * 0.25 + 0.5).floor() * 4.0;
    let power = Complexes { re: -k.abs() + 1.0, im: k * (-k.abs() + 2.0) };
    // Squaring exp(x/2) reaches the numbers that underflow or overflow.
    let root = exponentials(simd, (z.re * 0.5).max(splat(simd, -700.0)).min(splat(simd, 700.0)));
    let (size, turn) = (root * root, rest.times(power));
    Complexes { re: size * turn.re, im: size * turn.im }
}

/// Returns the principal logarithm in each lane, for a modulus between 10⁻¹⁵⁰ and 10¹⁵⁰.
#[inline(always)]
pub(crate) fn complex_logarithms<S: Simd>(simd: S, z: Complexes<S>) -> Complexes<S> {
    /// The coefficients of (t − arctan t)/t³ as a polynomial in t², for t within ±7/16.
    const ARCTANGENT: [f64; 11] = [
        0.3333333333333293,
        -0.19999999999876483,
        0.14285714272503466,
        -0.11111110405462356,
        0.09090887133436507,
        -0.0769187620504483,
        0.06661073137387531,
        -0.058335701337905735,
        0.049768779946159324,
        -0.036531572744216916,
        0.016285820115365782,
    ];

    // Reflections bring the angle between 0 and π/4. If it is then above π/8, whose tangent is
    // √2 − 1, it is measured from π/4.
    let (smaller, larger) = (z.re.abs().min(z.im.abs()), z.re.abs().max(z.im.abs()));
    let is_wide = smaller.simd_gt(larger * (SQRT_2 - 1.0));
    let tangent =
        is_wide.select(smaller - larger, smaller) / is_wide.select(smaller + larger, larger);
    let square = tangent * tangent;
    let angle = tangent - tangent * square * horner(simd, square, &ARCTANGENT);
    let angle = is_wide.select(angle + FRAC_PI_4, angle);
    let angle = z.im.abs().simd_gt(z.re.abs()).select(-angle + FRAC_PI_2, angle);
    let angle = z.re.simd_lt(0.0).select(-angle + PI, angle);
    Complexes { re: logarithms(simd, z.squared_modulus()) * 0.5, im: angle.copysign(z.im) }
}

/// Returns the principal square root in each lane, for nonzero numbers in the upper half plane.
#[inline(always)]
pub(crate) fn complex_roots<S: Simd>(z: Complexes<S>) -> Complexes<S> {
    let larger = ((z.squared_modulus().sqrt() + z.re.abs()) * 0.5).sqrt();
    let (smaller, is_right) = (z.im / (larger * 2.0), z.re.simd_ge(0.0));
    Complexes { re: is_right.select(larger, smaller), im: is_right.select(smaller, larger) }
}

/// Divides complex numbers lane by lane.
#[inline(always)]
pub(crate) fn complex_quotients<S: Simd>(above: Complexes<S>, below: Complexes<S>) -> Complexes<S> {
    let (product, size) = (above.times_conjugate(below), below.squared_modulus());
    Complexes { re: product.re / size, im: product.im / size }
}
