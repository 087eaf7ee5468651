//! Cuts a table that is too wide or too long, between groups wherever that can be done.

use std::ops::Range;

use super::sheet::Sheet;

impl Sheet {
    /// The columns in as few blocks as will each fit, of about equal size.
    pub(crate) fn blocks(&self, fits: impl Fn(&Range<usize>) -> bool) -> Vec<Range<usize>> {
        let all = 0..self.heads.len();
        if fits(&all) || self.depth() == 0 {
            return vec![all];
        }
        let mut levels = self.header(&all);
        let level = levels.iter().position(|heads| heads.iter().all(|(under, _)| fits(under)));
        let groups = levels.swap_remove(level.unwrap_or(levels.len() - 1));
        let mut packed: Vec<Range<usize>> = Vec::new();
        for (under, _) in &groups {
            match packed.last_mut() {
                Some(last) if fits(&(last.start..under.end)) => last.end = under.end,
                _ => packed.push(under.clone()),
            }
        }
        let even = groups.chunks(groups.len().div_ceil(packed.len()));
        let even: Vec<_> = even.map(|part| part[0].0.start..part[part.len() - 1].0.end).collect();
        if even.iter().all(fits) { even } else { packed }
    }

    /// The lines that these rows take; `wrapped` gives those that a row gains in some format.
    pub(crate) fn height(&self, rows: &Range<usize>, wrapped: impl Fn(usize) -> f64) -> f64 {
        rows.clone().map(|row| self.row_height(row) + wrapped(row)).sum()
    }

    /// The rows in pages of at most `room` lines.
    pub(crate) fn pages(&self, room: f64, wrapped: impl Fn(usize) -> f64) -> Vec<Range<usize>> {
        let heights: Vec<f64> =
            (0..self.rows.len()).map(|row| self.height(&(row..row + 1), &wrapped)).collect();
        let mut left: f64 = heights.iter().sum();
        let (mut pages, mut start) = (Vec::new(), 0);
        while left > room && start + 1 < heights.len() {
            // Of the cuts that keep groups whole and cost no further page, take the one between the
            // largest groups, and of those the nearest to an even share.
            let needed = (left / room).ceil();
            let share = left / needed;
            let (mut height, mut best) = (heights[start], (start + 1, heights[start]));
            let rank = |(cut, height): (usize, f64)| {
                (
                    height < 0.45 * room,
                    self.is_inside_group(cut),
                    left - height > (needed - 1.0) * room,
                    self.shared(cut),
                    height < share - 1.0,
                    (height - share).abs() as usize,
                )
            };
            for (cut, next) in heights.iter().enumerate().skip(start + 1) {
                if height > room {
                    break;
                }
                if rank((cut, height)) < rank(best) {
                    best = (cut, height);
                }
                height += next;
            }
            pages.push(start..best.0);
            (start, left) = (best.0, left - best.1);
        }
        pages.push(start..heights.len());
        pages
    }
}
