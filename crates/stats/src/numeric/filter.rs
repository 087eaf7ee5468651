//! One-sided linear filters, y_t = Σ_{j≤t} w_j·x_{t−j} for weights w and data x, by fast Fourier
//! transform (FFT). Fractional differences and kernel sums are computed this way.
//!
//! The series y is the first terms of the product of the polynomials Σ w_j·z^j and Σ x_t·z^t. The
//! FFT evaluates both at the `len` roots of z^len = i, where `len` is at least the series' length.
//! These values, the *ordinates*, are multiplied and transformed back, which gives the product
//! modulo z^len − i. Any term that wraps around the end is then imaginary, so the real part is y,
//! and the data need not be padded to twice their length.
//!
//! The FFT is a sequence of *passes*. A pass of radix r splits each block of the data into r
//! smaller blocks, which are transformed independently from then on. It multiplies its inputs by
//! roots of unity, called *twiddles*. Eight neighbouring terms fill the lanes of a SIMD vector, and
//! a [`ComplexLanes`] holds them as `[real parts, imaginary parts]`. The first [`Passes`] split the
//! series into *tiles* of 64 terms, in eight rows. Each tile then goes through the last two passes,
//! the product and the inverse passes, one [`Column`] at a time. A pass combines vectors but never
//! the lanes of one vector, so the tile is transposed between those two passes.

use std::sync::Arc;

use super::butterflies::{BlockRoots, Passes, join, split};
use super::fft::{Complex, fast_len};
use super::lanes::*;
use super::table_cache::cached_table;

const TILE: usize = LANES * LANES;
type Tile = [ComplexLanes; LANES];

/// A tile in which each vector lies within one cache line.
#[derive(Default)]
#[repr(align(64))]
struct AlignedTile(Tile);

/// The twiddle factors (roots of unity) of a tile's two passes of radix 8. The layout keeps each
/// vector within one cache line.
#[repr(C, align(64))]
struct TileTwiddles {
    /// The factors of the last pass, which differ by lane.
    last: [ComplexLanes; LANES - 1],
    /// The factors of the first pass, which are the same in every lane.
    first: [Complex; LANES - 1],
}

/// The plan of the FFT, which all filters of one length share.
struct TiledTransform {
    /// The passes that split the series into tiles.
    passes: Passes,
    tiles: Vec<TileTwiddles>,
}

impl TiledTransform {
    fn new(tiles: usize) -> Self {
        // `roots` follows the constant c of each block's modulus z^m − c, starting from i. Both
        // `Passes::new` and `split` advance it; `split` returns seven twiddles for each tile.
        let mut roots = BlockRoots::i();
        let passes = Passes::new(&mut roots, tiles).expect("a fast length has small factors");
        let firsts = roots.split(LANES);
        let twiddles = |(tile, &first): (usize, &[Complex; LANES - 1])| {
            // After the transposition, each lane holds one of the tile's eight blocks.
            let last = std::array::from_fn(|j| {
                let factors: [_; LANES] =
                    std::array::from_fn(|lane| roots.twiddle(LANES * tile + lane, LANES, j + 1));
                [factors.map(|factor| factor.re), factors.map(|factor| factor.im)]
            });
            TileTwiddles { first, last }
        };
        Self { passes, tiles: firsts.as_chunks().0.iter().enumerate().map(twiddles).collect() }
    }

    /// Pads the data with zeros, and runs the passes that split them into tiles.
    fn tiled(&self, data: &[f64]) -> Vec<ComplexLanes> {
        let len = LANES * self.tiles.len();
        let (mut pairs, (whole, rest)) = (Vec::with_capacity(len), data.as_chunks());
        vectorised!(|simd| {
            let im = splat(simd, 0.0);
            pairs.extend(whole.iter().map(move |re| Complexes { re: load(simd, re), im }.stored()));
        });
        pairs.extend((!rest.is_empty()).then(|| [padded(rest), [0.0; LANES]]));
        pairs.resize(len, ComplexLanes::default());
        self.passes.forward(&mut pairs);
        pairs
    }
}

/// One strip of each of a tile's eight rows.
type Column<S> = [Strip<S>; LANES];

impl TileTwiddles {
    /// Loads the twiddles of the first pass into registers, after a leading 1.
    #[inline(always)]
    fn first<S: Simd>(&self, simd: S) -> Column<S> {
        let mut factors = [Strip::filled(simd, Complex::ONE); LANES];
        for (factor, &first) in factors[1..].iter_mut().zip(&self.first) {
            *factor = Strip::filled(simd, first);
        }
        factors
    }

    /// Loads one strip of the twiddles of the last pass into registers, after a leading 1.
    #[inline(always)]
    fn last<S: Simd>(&self, simd: S, strip: usize) -> Column<S> {
        let mut factors = [Strip::filled(simd, Complex::ONE); LANES];
        for (factor, last) in factors[1..].iter_mut().zip(&self.last) {
            *factor = Strip::read(simd, last, strip);
        }
        factors
    }

    /// Runs the first of a tile's two passes, and writes its transposed result to `halfway`.
    #[inline(always)]
    fn first_pass<S: Simd>(&self, simd: S, tile: &Tile, halfway: &mut Tile) {
        for strip in 0..strip_count(simd) {
            write_transposed(split(column(simd, tile, strip), self.first(simd)), halfway, strip);
        }
    }

    /// Runs the last pass on one strip of the result of the first, which gives its ordinates.
    #[inline(always)]
    fn ordinates<S: Simd>(&self, simd: S, halfway: &Tile, strip: usize) -> Column<S> {
        split(column(simd, halfway, strip), self.last(simd, strip))
    }
}

/// Loads the column of a tile that has this strip of each row.
#[inline(always)]
fn column<S: Simd>(simd: S, tile: &Tile, strip: usize) -> Column<S> {
    let mut column = [Strip::filled(simd, Complex::ZERO); LANES];
    for (x, row) in column.iter_mut().zip(tile) {
        *x = Strip::read(simd, row, strip);
    }
    column
}

/// Stores one column of a tile as the corresponding rows of its `transpose`.
#[inline(always)]
fn write_transposed<S: Simd>(column: Column<S>, transpose: &mut Tile, strip: usize) {
    // The column is a stack of squares, each of which is transposed. Perfect shuffles are the
    // quickest way under AVX-512, and swapping corners is in narrower registers.
    let width = Strip::<S>::WIDTH;
    let column = match width {
        8 => shuffled(shuffled(shuffled(column))),
        4 => with_corners_swapped::<S, 2>(with_corners_swapped::<S, 1>(column)),
        _ => with_corners_swapped::<S, 1>(column),
    };
    for (row, x) in column.iter().enumerate() {
        x.write(&mut transpose[strip * width + row % width], row / width);
    }
}

/// A perfect shuffle: interleaves each of the first four rows with the row four below it.
#[inline(always)]
fn shuffled<S: Simd>(rows: Column<S>) -> Column<S> {
    let mut new = rows;
    for k in 0..LANES / 2 {
        let (upper, lower) = (rows[k], rows[k + LANES / 2]);
        (new[2 * k].re, new[2 * k + 1].re) = upper.re.interleave(lower.re);
        (new[2 * k].im, new[2 * k + 1].im) = upper.im.interleave(lower.im);
    }
    new
}

/// Divides a column into squares of side 2·`HALF`, and swaps the upper right and the lower left
/// quarter of each.
#[inline(always)]
fn with_corners_swapped<S: Simd, const HALF: usize>(mut rows: Column<S>) -> Column<S> {
    #[inline(always)]
    fn swapped<S: Simd, const HALF: usize>(upper: S::f64s, lower: S::f64s) -> (S::f64s, S::f64s) {
        let (mut new_upper, mut new_lower) = (upper, lower);
        for pair in 0..Strip::<S>::WIDTH / 2 {
            let left = pair + pair / HALF * HALF;
            (new_upper[left + HALF], new_lower[left]) = (lower[left], upper[left + HALF]);
        }
        (new_upper, new_lower)
    }

    for pair in 0..LANES / 2 {
        let upper = pair + pair / HALF * HALF;
        let (a, b) = (rows[upper], rows[upper + HALF]);
        (rows[upper].re, rows[upper + HALF].re) = swapped::<S, HALF>(a.re, b.re);
        (rows[upper].im, rows[upper + HALF].im) = swapped::<S, HALF>(a.im, b.im);
    }
    rows
}

/// A one-sided filter, ready for series no longer than its weights.
pub struct Filter {
    transform: Arc<TiledTransform>,
    /// The ordinates of the weights, divided by `len` because the inverse FFT multiplies by it.
    gains: Vec<ComplexLanes>,
}

impl Filter {
    /// Prepares the filter whose weight at lag j is `weights[j]`.
    pub fn new(weights: &[f64]) -> Self {
        // The fewest tiles that hold the weights, among the counts that are quick to transform.
        // `fast_len` rounds up to an even such count, so it is applied to half-tiles.
        let tiles = fast_len(weights.len().div_ceil(TILE / 2)) / 2;
        // The plan comes from a process-wide cache, which is told its key and its size in numbers.
        let transform = cached_table(tiles, 2 * TILE * tiles, || TiledTransform::new(tiles));
        let (mut gains, scale) = (transform.tiled(weights), 1.0 / (TILE * tiles) as f64);
        vectorised!(|simd| {
            let AlignedTile(halfway) = &mut AlignedTile::default();
            for (tile, twiddles) in gains.as_chunks_mut().0.iter_mut().zip(&transform.tiles) {
                twiddles.first_pass(simd, tile, halfway);
                for strip in 0..strip_count(simd) {
                    let ordinates = twiddles.ordinates(simd, halfway, strip);
                    for (gain, ordinate) in tile.iter_mut().zip(&ordinates) {
                        ordinate.scaled(scale).write(gain, strip);
                    }
                }
            }
        });
        Self { transform, gains }
    }

    /// Returns Σ_{j≤t} weights_j·data_{t−j} for each t.
    pub fn apply(&self, data: &[f64]) -> Vec<f64> {
        let mut values = data.to_vec();
        self.apply_in_place(&mut values);
        values
    }

    pub(crate) fn apply_in_place(&self, values: &mut [f64]) {
        let mut pairs = self.transform.tiled(values);
        vectorised!(|simd| {
            let AlignedTile(halfway) = &mut AlignedTile::default();
            for (tile, (twiddles, gains)) in pairs.as_chunks_mut().0.iter_mut().zip(self.tiles()) {
                twiddles.first_pass(simd, tile, halfway);
                // `join` undoes `split`.
                for strip in 0..strip_count(simd) {
                    let mut x = twiddles.ordinates(simd, halfway, strip);
                    for (x, gain) in x.iter_mut().zip(gains) {
                        *x = x.times(Strip::read(simd, gain, strip));
                    }
                    write_transposed(join(x, twiddles.last(simd, strip)), tile, strip);
                }
                for strip in 0..strip_count(simd) {
                    let x = join(column(simd, tile, strip), twiddles.first(simd));
                    for (row, x) in tile.iter_mut().zip(&x) {
                        x.write(row, strip);
                    }
                }
            }
        });
        self.transform.passes.inverse(&mut pairs);
        // The filtered series is the real parts.
        let (whole, rest) = values.as_chunks_mut::<LANES>();
        if let Some([last, _]) = pairs.get(whole.len()) {
            rest.copy_from_slice(&last[..rest.len()]);
        }
        vectorised!(|_| whole.iter_mut().zip(&pairs).for_each(|(lanes, pair)| *lanes = pair[0]));
    }

    /// The inner product of the data with the filtered data, at the cost of one transform. By
    /// Parseval's theorem it is Σ |ordinate|²·Re(gain).
    pub fn quadratic_form(&self, data: &[f64]) -> f64 {
        let pairs = self.transform.tiled(data);
        vectorised!(|simd| {
            let AlignedTile(halfway) = &mut AlignedTile::default();
            // Two sums in each lane, so that one addition need not wait for another.
            let mut totals = ComplexLanes::default();
            for (tile, (twiddles, gains)) in pairs.as_chunks().0.iter().zip(self.tiles()) {
                twiddles.first_pass(simd, tile, halfway);
                for strip in 0..strip_count(simd) {
                    let x = twiddles.ordinates(simd, halfway, strip);
                    let Strip { re, im } = Strip::read(simd, &totals, strip);
                    let mut sums = [re, im];
                    for j in 0..LANES {
                        let gain = Strip::read(simd, &gains[j], strip).re;
                        sums[j % 2] = x[j].squared_modulus().mul_add(gain, sums[j % 2]);
                    }
                    Strip { re: sums[0], im: sums[1] }.write(&mut totals, strip);
                }
            }
            across(load(simd, &totals[0]) + load(simd, &totals[1]))
        })
    }

    /// Iterates over the twiddles and the gains of each tile.
    #[inline(always)]
    fn tiles(&self) -> impl Iterator<Item = (&TileTwiddles, &Tile)> {
        self.transform.tiles.iter().zip(self.gains.as_chunks().0)
    }
}
