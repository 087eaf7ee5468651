//! The exponential, sine and cosine of eight numbers, by Taylor series, to about a unit in the last place.

use std::f64::consts::LOG2_E;

use super::lanes::*;

/// 1/k! for k from 0.
const INVERSE_FACTORIALS: [f64; 18] = {
    let (mut values, mut factorial, mut k) = ([1.0; 18], 1.0, 1);
    while k < values.len() {
        factorial *= k as f64;
        values[k] = 1.0 / factorial;
        k += 1;
    }
    values
};

/// Σ x^j/(first + j·step)! for j below `terms`.
#[inline(always)]
fn series<S: Simd>(simd: S, x: Vector<S>, first: usize, step: usize, terms: usize) -> Vector<S> {
    let mut sum = splat(simd, INVERSE_FACTORIALS[first + (terms - 1) * step]);
    for j in (0..terms - 1).rev() {
        sum = sum.mul_add(x, INVERSE_FACTORIALS[first + j * step]);
    }
    sum
}

/// For arguments within ±700.
#[inline(always)]
pub(crate) fn exponentials<S: Simd>(simd: S, x: Vector<S>) -> Vector<S> {
    /// Adding this leaves the nearest whole number in the lowest bits.
    const ROUNDING: f64 = (3_u64 << 51) as f64;
    /// The first part has so few bits that its multiples are exact.
    const LN_2: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];
    let rounded = x * LOG2_E + ROUNDING;
    let halvings = rounded - ROUNDING;
    let small = series(simd, (x - halvings * LN_2[0]) - halvings * LN_2[1], 0, 1, 14);
    Vector::from_bits(small.to_bits() + (rounded.to_bits() << 52))
}

/// exp(i·`angle`), for angles within ±π/4.
#[inline(always)]
pub(crate) fn rotations<S: Simd>(simd: S, angle: Vector<S>) -> Complexes<S> {
    let square = -(angle * angle);
    Complexes { re: series(simd, square, 0, 2, 9), im: series(simd, square, 1, 2, 9) * angle }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agree_with_libm() {
        for step in -2000..2000 {
            let shares: Lanes = std::array::from_fn(|lane| (8 * step + lane as i32) as f64 / 16e3);
            let (powers, angles) = (shares.map(|x| 700.0 * x * x * x), shares.map(|x| 0.786 * x));
            let (found, [cosines, sines]) = vectorised!(|simd| {
                let found = exponentials(simd, load(simd, &powers)).to_array();
                (found, rotations(simd, load(simd, &angles)).stored())
            });
            let wanted = [powers.map(libm::exp), angles.map(libm::cos), angles.map(libm::sin)];
            for (found, wanted) in
                [found, cosines, sines].as_flattened().iter().zip(wanted.concat())
            {
                assert!((found - wanted).abs() <= 2.0 * f64::EPSILON * wanted.abs(), "{wanted}");
            }
        }
    }
}
