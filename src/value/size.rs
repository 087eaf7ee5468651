//! Checks that a value is small and shallow enough to compare, write and drop, and that its numbers
//! are finite.
//!
//! Those operations visit every item recursively. So here a shared item counts each time it
//! appears, unlike in `memory.rs`, which estimates memory. The interpreter runs these checks on the
//! values that it makes. A *record* is a built-in function's result with named fields, and a *grid*
//! is the table of values that a `for` or `simulate` block gives.

use super::Value;
use super::memory::BYTES_PER_ITEM;
use crate::limits;

impl Value {
    /// Fails if the value has too many items. Lists share their items, so a short script can
    /// describe a huge one.
    pub(crate) fn require_size_within_limits(&self) -> Result<(), String> {
        self.charge_size(&mut { limits::ITEMS }, 0)
    }

    /// Subtracts 1 from `budget` for this value and for each value within it, and more for a long
    /// text. A series costs only 1. It fails if the budget runs out or the nesting is too deep.
    /// `depth` is the number of collections around this value.
    pub(crate) fn charge_size(&self, budget: &mut usize, depth: usize) -> Result<(), String> {
        if depth > limits::VALUE_DEPTH {
            return Err(format!(
                "lists and grids may lie at most {} deep within one another",
                limits::VALUE_DEPTH
            ));
        }
        let cost =
            if let Self::Text(text) = self { 1 + text.as_str().len() / BYTES_PER_ITEM } else { 1 };
        *budget = budget
            .checked_sub(cost)
            .ok_or_else(|| format!("this holds more than {} values", limits::ITEMS))?;
        let mut spend_on_part = |value: &Value| value.charge_size(budget, depth + 1);
        match self {
            Self::List(items) => items.iter().try_for_each(spend_on_part),
            Self::Map(entries) => entries.iter().try_for_each(|(_, value)| spend_on_part(value)),
            Self::Record(record) => record.values.iter().try_for_each(spend_on_part),
            Self::Grid(grid) => {
                grid.columns().flat_map(|column| &column.values).try_for_each(spend_on_part)
            }
            _ => Ok(()),
        }
    }

    /// Whether every number in a built-in function's result is finite. This is the last guard
    /// against a NaN in a table. Grids are not examined, and nor are series, where NaN marks a
    /// missing value.
    pub(crate) fn is_finite(&self) -> bool {
        match self {
            Self::Number(number) => number.is_finite(),
            Self::List(items) => items.iter().all(|item| match item {
                Self::Number(number) => number.is_finite(),
                _ => item.is_finite(),
            }),
            Self::Record(record) => record.values.iter().all(|value| match value {
                Self::Number(number) => number.is_finite(),
                Self::List(_) | Self::Record(_) | Self::Map(_) => value.is_finite(),
                _ => true,
            }),
            Self::Map(entries) => entries.iter().all(|(_, value)| value.is_finite()),
            _ => true,
        }
    }
}
