//! Counts the memory that values take as they are made, so that a limit stops a script before it is spent.

use std::collections::HashSet;
use std::sync::Arc;

use super::Value;
use crate::data::Series;
use crate::limits;

/// Anything shorter is counted wherever it stands, which is quicker than remembering it.
const SHORT: usize = 32;

/// The values that one block, list or script holds. What they share counts once.
#[derive(Default)]
pub(crate) struct Holding {
    items: usize,
    observations: usize,
    /// The observations of the largest series or data set.
    largest: usize,
    /// The addresses of what has been counted. The values must outlive the count.
    counted: HashSet<usize>,
}

impl Holding {
    /// Counts one more value, and refuses it and all later ones beyond a limit.
    pub(crate) fn add(&mut self, value: &Value) -> Result<(), String> {
        self.count(value);
        if self.items > limits::ITEMS {
            return Err(format!("this holds more than {} values", limits::ITEMS));
        }
        require_room(self.observations, self.largest)
    }

    fn is_new(&mut self, address: usize, size: usize) -> bool {
        size < SHORT || self.counted.insert(address)
    }

    fn count_series(&mut self, series: &Series) {
        self.largest = self.largest.max(series.len());
        if self.is_new(series.values().as_ptr().addr(), series.len()) {
            self.observations += series.len();
        }
    }

    fn count_within<'a, T>(
        &mut self,
        whole: &Arc<T>,
        size: usize,
        parts: impl IntoIterator<Item = &'a Value>,
    ) {
        if self.is_new(Arc::as_ptr(whole).addr(), size) {
            self.items += size;
            parts.into_iter().for_each(|part| self.count(part));
        }
    }

    fn count(&mut self, value: &Value) {
        match value {
            Value::Text(text) => self.items += text.as_str().len() / 32,
            Value::Series(series) => self.count_series(series),
            Value::DataSet(data) => {
                self.largest = self.largest.max(data.columns().map(|own| own.1.len()).sum());
                data.columns().for_each(|(_, series)| self.count_series(series));
            }
            Value::List(items) => self.count_within(items, items.len(), &**items),
            Value::Map(all) => self.count_within(all, all.len(), all.iter().map(|own| &own.1)),
            Value::Record(record) => self.count_within(record, record.values.len(), &record.values),
            Value::Grid(grid) => {
                let size = grid.rows * grid.columns().count();
                self.count_within(grid, size, grid.columns().flat_map(|column| &column.values));
            }
            Value::Table(table) => {
                self.count_within(table, table.rows.len() * table.heads.len(), [])
            }
            Value::Figure(figure) => {
                let layers = figure.charts.iter().flat_map(|chart| &chart.layers);
                self.count_within(figure, layers.map(|layer| layer.shape.reach().len()).sum(), []);
            }
            _ => {}
        }
    }
}

/// Long data may be transformed a few times, whatever their length.
pub(crate) fn require_room(observations: usize, largest: usize) -> Result<(), String> {
    let most = limits::OBSERVATIONS.max(limits::COPIES_OF_LARGEST * largest);
    if observations > most {
        return Err(format!("the series here hold more than {most} values"));
    }
    Ok(())
}

impl Value {
    /// Its items and observations, with each as often as it stands there.
    #[inline]
    pub(crate) fn bulk(&self) -> usize {
        match self {
            Self::Series(series) => series.len(),
            Self::Number(_) | Self::Bool(_) | Self::Nothing => 1,
            _ => self.bulk_within(),
        }
    }

    fn bulk_within(&self) -> usize {
        match self {
            Self::Text(text) => 1 + text.as_str().len() / 32,
            Self::List(items) => items.iter().map(Self::bulk).sum(),
            Self::Map(entries) => entries.iter().map(|entry| entry.1.bulk()).sum(),
            Self::Record(record) => record.values.iter().map(Self::bulk).sum(),
            Self::Grid(grid) => grid.columns().flat_map(|own| &own.values).map(Self::bulk).sum(),
            _ => 1,
        }
    }

    /// Refuses a list or map that an operator or a step could not copy. It may name one series many times.
    #[inline]
    pub(crate) fn require_room_for_copy(&self) -> Result<(), String> {
        match self {
            Self::List(items) => require_room_for(items.iter()),
            Self::Map(entries) => require_room_for(entries.iter().map(|entry| &entry.1)),
            _ => Ok(()),
        }
    }
}

fn require_room_for<'a>(items: impl Iterator<Item = &'a Value>) -> Result<(), String> {
    let (mut all, mut largest) = (0, 0);
    for item in items {
        all += item.bulk();
        largest = largest.max(if let Value::Series(series) = item { series.len() } else { 0 });
    }
    require_room(all, largest)
}
