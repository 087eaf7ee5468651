//! Rules out the positions at which no break of the best partition can lie.
//!
//! The positions of each break are grouped into cells. Leaving out the observations inside the
//! breaks' cells can only lower the sum of squares, which gives a bound for all partitions through a
//! cell. A cell goes if its bound exceeds the sum of squares of some partition; the rest are split,
//! and the step is repeated. This removes most where functional pruning removes least: in trending
//! and persistent series.

use std::ops::RangeInclusive;

use super::layers::RegimeModel;
use crate::stats::numeric::{Candidates, running_sums};

/// A shorter series is searched faster than it is narrowed.
const MIN_OBSERVATIONS: usize = 500;
/// With more breaks, the cells leave out too much for the bounds to tell.
const MAX_BREAKS: usize = 50;
/// A bound must exceed by this share of the total sum of squares, which is far above rounding error.
const MARGIN: f64 = 1e-9;

#[derive(Clone, Copy)]
struct Cell {
    first: usize,
    last: usize,
}

impl Cell {
    fn at(position: usize) -> Self {
        Self { first: position, last: position }
    }
}

fn width(cells: &[Cell]) -> usize {
    cells.iter().map(|cell| cell.last - cell.first + 1).sum()
}

/// Where the first break may lie, the second, and so on, for any of these numbers of breaks.
pub(super) fn possible_places(
    regimes: &impl RegimeModel,
    data: &[f64],
    candidates: Candidates,
    counts: RangeInclusive<usize>,
) -> Vec<Vec<u32>> {
    let Candidates { first, last, spacing } = candidates;
    let squares = running_sums(data.iter().map(|value| value * value));
    let bounds = Bounds { regimes, squares, spacing };
    let mut union = vec![Vec::new(); *counts.end()];
    for count in counts {
        let whole = |earlier: usize| {
            let later = count - 1 - earlier;
            vec![Cell { first: first + earlier * spacing, last: last - later * spacing }]
        };
        let mut layers: Vec<Vec<Cell>> = (0..count).map(whole).collect();
        if data.len() >= MIN_OBSERVATIONS && count <= MAX_BREAKS {
            bounds.narrow(&mut layers);
        }
        union.iter_mut().zip(layers).for_each(|(all, cells)| all.extend(cells));
    }
    union.into_iter().map(positions).collect()
}

fn positions(mut cells: Vec<Cell>) -> Vec<u32> {
    cells.sort_unstable_by_key(|cell| cell.first);
    let mut positions: Vec<u32> = Vec::new();
    for cell in cells {
        let unseen = positions.last().map_or(0, |last| last + 1);
        positions.extend(unseen.max(cell.first as u32)..cell.last as u32 + 1);
    }
    positions
}

fn split(cells: &[Cell], about: usize) -> Vec<Cell> {
    let size = width(cells).div_ceil(about);
    let parts = |&Cell { first, last }: &Cell| {
        (first..=last)
            .step_by(size)
            .map(move |first| Cell { first, last: last.min(first + size - 1) })
    };
    cells.iter().flat_map(parts).collect()
}

struct Bounds<'a, R> {
    regimes: &'a R,
    squares: Vec<f64>,
    spacing: usize,
}

impl<R: RegimeModel> Bounds<'_, R> {
    fn narrow(&self, layers: &mut [Vec<Cell>]) {
        let n = self.regimes.n();
        let (start, end) = (Cell::at(0), Cell::at(n));
        let forwards = |from, to| self.least_rss(from, to);
        let backwards = |from, to| self.least_rss(to, from);
        let total_width = |layers: &[Vec<Cell>]| layers.iter().map(|l| width(l)).sum::<usize>();
        let mut reached = f64::INFINITY;
        loop {
            let before = total_width(layers);
            layers.iter_mut().for_each(|cells| *cells = split(cells, n.isqrt()));
            let middle = |cell: &Cell| Cell::at(cell.first.midpoint(cell.last));
            let middles: Vec<Vec<Cell>> =
                layers.iter().map(|cells| cells.iter().map(middle).collect()).collect();
            let to_middles = cheapest(start, middles.iter(), forwards);
            for (rss, &cell) in to_middles[layers.len() - 1].iter().zip(&middles[layers.len() - 1])
            {
                reached = reached.min(rss + forwards(cell, end));
            }

            let heads = cheapest(start, layers.iter(), forwards);
            let tails = cheapest(end, layers.iter().rev(), backwards);
            let through_first = heads[0].iter().zip(&tails[layers.len() - 1]).map(|(a, b)| a + b);
            // Should rounding put the lowest bound above what was reached, its cells still stay.
            let lowest = through_first.fold(f64::INFINITY, f64::min);
            let limit = reached.max(lowest) + MARGIN * self.squares[n];
            for ((cells, heads), tails) in layers.iter_mut().zip(heads).zip(tails.iter().rev()) {
                let mut bounds = heads.iter().zip(tails).map(|(head, tail)| head + tail);
                cells.retain(|_| bounds.next().is_some_and(|bound| bound <= limit));
            }
            let after = total_width(layers);
            if 10 * after > 9 * before || after < layers.len() * n.isqrt() {
                return;
            }
        }
    }

    /// No regime that starts in one cell and ends in the other has a lower sum of squares.
    #[inline(always)]
    fn least_rss(&self, from: Cell, to: Cell) -> f64 {
        let between_breaks = from.first > 0 && to.last < self.regimes.n();
        if between_breaks && to.last < from.first + self.spacing {
            f64::INFINITY
        } else if to.first < from.last + 2 {
            0.0
        } else {
            self.squares[to.first]
                - self.squares[from.last]
                - self.regimes.gain(from.last, to.first)
        }
    }
}

/// The least cost of reaching each cell from `origin`, through one cell of each earlier layer.
fn cheapest<'a>(
    origin: Cell,
    layers: impl Iterator<Item = &'a Vec<Cell>>,
    cost: impl Fn(Cell, Cell) -> f64,
) -> Vec<Vec<f64>> {
    let (mut costs, origin) = (vec![vec![0.0]], [origin]);
    let mut previous = &origin[..];
    for cells in layers {
        let mut least = vec![f64::INFINITY; cells.len()];
        for (&from, so_far) in previous.iter().zip(&costs[costs.len() - 1]) {
            for (least, &to) in least.iter_mut().zip(cells) {
                *least = least.min(so_far + cost(from, to));
            }
        }
        costs.push(least);
        previous = cells;
    }
    costs.split_off(1)
}
