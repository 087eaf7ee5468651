//! Cuts a table that is too wide into blocks of columns, and one that is too long into pages.
//!
//! The writers of each output format (LaTeX, Word and so on) call this with their own measure of
//! what fits. A `StyledTable` is a table formatted for print, and its `heads` has the headings of
//! each column, which may stand in several levels. The blocks are printed one above another, and
//! each repeats the labels at the left of the rows.
//!
//! Cuts fall between groups wherever they can. A *group* of columns stands under one heading, and a
//! group of rows agrees in its leading labels, such as all the rows for one sample size.

use std::ops::Range;

use super::styled_table::StyledTable;

/// The faults of a page break, from the gravest to the slightest. Breaks are compared field by
/// field in this order, and the least is the best.
#[derive(PartialEq, PartialOrd)]
struct BreakCost {
    /// The page would be less than 45% full.
    leaves_page_short: bool,
    /// The break would fall inside a group of rows.
    splits_group: bool,
    /// The remaining rows would need one page more than is necessary.
    adds_page: bool,
    /// The number of leading labels that the rows on either side of the break have in common. A
    /// title that stands over both rows counts as one.
    shared_labels: usize,
    /// The page would be more than one line shorter than an *even share*, which is the height of
    /// the remaining rows divided by the number of pages that they need.
    is_below_share: bool,
    /// The whole lines by which the page differs from an even share.
    distance_from_share: usize,
}

impl StyledTable {
    /// Divides the columns into blocks for which `fits` holds, of about equal size if possible. A
    /// single column that does not fit still makes a block.
    pub(crate) fn blocks(&self, fits: impl Fn(&Range<usize>) -> bool) -> Vec<Range<usize>> {
        let all = 0..self.heads.len();
        if fits(&all) || self.head_levels() == 0 {
            return vec![all];
        }
        // For each level from the top down, the headings with the columns that each stands over.
        let mut levels = self.header(&all);
        // Cuts go between the headings of the highest level at which each heading's columns fit.
        // The last resort is the lowest level, which has a heading for each column.
        let level = levels.iter().position(|heads| heads.iter().all(|head| fits(&head.columns)));
        let groups = levels.swap_remove(level.unwrap_or(levels.len() - 1));
        // Filling each block in turn shows how many blocks are needed.
        let mut packed: Vec<Range<usize>> = Vec::new();
        for group in &groups {
            match packed.last_mut() {
                Some(last) if fits(&(last.start..group.columns.end)) => {
                    last.end = group.columns.end
                }
                _ => packed.push(group.columns.clone()),
            }
        }
        // That many blocks, with about as many groups in each, look better if they all fit.
        let even: Vec<_> = groups
            .chunks(groups.len().div_ceil(packed.len()))
            .map(|block| block[0].columns.start..block[block.len() - 1].columns.end)
            .collect();
        if even.iter().all(fits) { even } else { packed }
    }

    /// The height of these rows in lines, with any titles and space above them. `wrapped` gives the
    /// further lines that a row takes because its text wraps.
    pub(crate) fn height(&self, rows: &Range<usize>, wrapped: impl Fn(usize) -> f64) -> f64 {
        rows.clone().map(|row| self.row_height(row) + wrapped(row)).sum()
    }

    /// Divides the rows into pages of at most `room` lines. `wrapped` gives the further lines that
    /// a row takes because its text wraps.
    pub(crate) fn pages(&self, room: f64, wrapped: impl Fn(usize) -> f64) -> Vec<Range<usize>> {
        let heights: Vec<f64> =
            (0..self.rows.len()).map(|row| self.height(&(row..row + 1), &wrapped)).collect();
        let mut remaining: f64 = heights.iter().sum();
        let (mut pages, mut start) = (Vec::new(), 0);
        while remaining > room && start + 1 < heights.len() {
            let pages_needed = (remaining / room).ceil();
            let share = remaining / pages_needed;
            // The cost of a break above the row `cut`, which leaves `height` lines on this page.
            let cost = |cut: usize, height: f64| BreakCost {
                leaves_page_short: height < 0.45 * room,
                splits_group: self.is_inside_group(cut),
                adds_page: remaining - height > (pages_needed - 1.0) * room,
                shared_labels: self.shared_labels(cut),
                is_below_share: height < share - 1.0,
                distance_from_share: (height - share).abs() as usize,
            };
            // Every break that keeps the page within `room` is tried. A page takes at least one
            // row.
            let mut height = heights[start];
            let (mut best_cut, mut best_height) = (start + 1, height);
            for (cut, next) in heights.iter().enumerate().skip(start + 1) {
                if height > room {
                    break;
                }
                if cost(cut, height) < cost(best_cut, best_height) {
                    (best_cut, best_height) = (cut, height);
                }
                height += next;
            }
            pages.push(start..best_cut);
            (start, remaining) = (best_cut, remaining - best_height);
        }
        pages.push(start..heights.len());
        pages
    }
}
