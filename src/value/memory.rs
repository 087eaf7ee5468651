//! Estimates the memory that a script's values take, so that a limit stops the script before memory
//! runs out.
//!
//! Two things are counted against the bounds in `limits`: *observations* (the numbers in series)
//! and *items* (the entries of lists and maps, the fields of records such as test results, the
//! cells of tables and of grids, and the points of figures). A *grid* is the table of values that a
//! `for` or `simulate` block gives, and a *data set* holds the series of one data file. The
//! interpreter keeps a [`MemoryCount`] wherever it stores values, and adds each value as it is
//! made.

use std::collections::HashSet;
use std::sync::Arc;

use super::Value;
use crate::data::Series;
use crate::limits;

/// A collection with fewer entries than this is counted each time it appears, even if it is shared.
/// That is quicker than remembering its address.
const SHORTEST_SHARED: usize = 32;

/// Text counts as one item for each so many bytes.
pub(super) const BYTES_PER_ITEM: usize = 32;

/// A running count of the memory that one block, list or script holds. Data that several values
/// share count once.
#[derive(Default)]
pub(crate) struct MemoryCount {
    items: usize,
    observations: usize,
    /// The observations of the largest series or data set.
    largest: usize,
    /// The addresses of what has been counted. The values must outlive the count.
    counted: HashSet<usize>,
}

impl MemoryCount {
    /// Counts one more value. It fails if the total is now beyond a limit.
    pub(crate) fn add(&mut self, value: &Value) -> Result<(), String> {
        self.count(value);
        if self.items > limits::ITEMS {
            return Err(format!("this holds more than {} values", limits::ITEMS));
        }
        require_memory_for(self.observations, self.largest)
    }

    /// Whether the collection at this address is still to be counted. It is remembered from now on.
    fn is_new(&mut self, address: usize, size: usize) -> bool {
        size < SHORTEST_SHARED || self.counted.insert(address)
    }

    fn count_series(&mut self, series: &Series) {
        self.largest = self.largest.max(series.len());
        if self.is_new(series.values().as_ptr().addr(), series.len()) {
            self.observations += series.len();
        }
    }

    /// Counts a collection of `size` items, and then its `parts`, unless it has been counted
    /// before.
    fn count_collection<'a, T>(
        &mut self,
        collection: &Arc<T>,
        size: usize,
        parts: impl IntoIterator<Item = &'a Value>,
    ) {
        if self.is_new(Arc::as_ptr(collection).addr(), size) {
            self.items += size;
            parts.into_iter().for_each(|part| self.count(part));
        }
    }

    fn count(&mut self, value: &Value) {
        match value {
            Value::Text(text) => self.items += text.as_str().len() / BYTES_PER_ITEM,
            Value::Series(series) => self.count_series(series),
            Value::DataSet(data) => {
                self.largest =
                    self.largest.max(data.columns().map(|(_, series)| series.len()).sum());
                data.columns().for_each(|(_, series)| self.count_series(series));
            }
            Value::List(items) => self.count_collection(items, items.len(), &**items),
            Value::Map(entries) => self.count_collection(
                entries,
                entries.len(),
                entries.iter().map(|(_, value)| value),
            ),
            Value::Record(record) => {
                self.count_collection(record, record.values.len(), &record.values)
            }
            Value::Grid(grid) => {
                let size = grid.rows * grid.columns().count();
                self.count_collection(grid, size, grid.columns().flat_map(|column| &column.values));
            }
            Value::Table(table) => {
                self.count_collection(table, table.rows.len() * table.heads.len(), [])
            }
            Value::Figure(figure) => {
                let layers = figure.charts.iter().flat_map(|chart| &chart.layers);
                self.count_collection(
                    figure,
                    layers.map(|layer| layer.shape.points_to_cover().len()).sum(),
                    [],
                );
            }
            _ => {}
        }
    }
}

/// Fails if series with this many `observations` in all are too much to hold. The limit grows with
/// the `largest` series or data set, so that data of any length can be transformed a few times.
pub(crate) fn require_memory_for(observations: usize, largest: usize) -> Result<(), String> {
    let most = limits::OBSERVATIONS.max(limits::COPIES_OF_LARGEST * largest);
    if observations > most {
        return Err(format!("the series here hold more than {most} values"));
    }
    Ok(())
}

impl Value {
    /// The number of items and observations in the value. Shared data count each time they appear.
    /// A data set, a table or a figure counts as 1.
    #[inline]
    pub(crate) fn item_count(&self) -> usize {
        match self {
            Self::Series(series) => series.len(),
            Self::Number(_) | Self::Bool(_) | Self::Nothing => 1,
            _ => self.item_count_of_parts(),
        }
    }

    /// The rarer cases of `item_count`, kept apart so that the common ones can be inlined.
    fn item_count_of_parts(&self) -> usize {
        match self {
            Self::Text(text) => 1 + text.as_str().len() / BYTES_PER_ITEM,
            Self::List(items) => items.iter().map(Self::item_count).sum(),
            Self::Map(entries) => entries.iter().map(|(_, value)| value.item_count()).sum(),
            Self::Record(record) => record.values.iter().map(Self::item_count).sum(),
            Self::Grid(grid) => {
                grid.columns().flat_map(|column| &column.values).map(Self::item_count).sum()
            }
            _ => 1,
        }
    }

    /// Fails if transforming every item of this list or map would take too much memory. A list can
    /// hold one series many times at no cost, but its transformed items would all be separate.
    #[inline]
    pub(crate) fn require_room_for_copy(&self) -> Result<(), String> {
        match self {
            Self::List(items) => require_room_for(items.iter()),
            Self::Map(entries) => require_room_for(entries.iter().map(|(_, value)| value)),
            _ => Ok(()),
        }
    }
}

/// Fails if separate copies of all these items would be beyond the limit on observations.
fn require_room_for<'a>(items: impl Iterator<Item = &'a Value>) -> Result<(), String> {
    let (mut total, mut largest) = (0, 0);
    for item in items {
        total += item.item_count();
        largest = largest.max(if let Value::Series(series) = item { series.len() } else { 0 });
    }
    require_memory_for(total, largest)
}
