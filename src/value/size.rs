//! Keeps values to a size that can be compared, written and dropped.

use super::Value;
use crate::limits;

impl Value {
    /// Refuses a value that holds too much. Lists share their items, so a short script can describe a huge one.
    pub(crate) fn require_modest(&self) -> Result<(), String> {
        self.spend(&mut { limits::ITEMS }, 0)
    }

    /// Takes one from `budget` for this value and for each within it.
    pub(crate) fn spend(&self, budget: &mut usize, depth: usize) -> Result<(), String> {
        if depth > limits::VALUE_DEPTH {
            return Err(format!(
                "lists and grids may lie at most {} deep within one another",
                limits::VALUE_DEPTH
            ));
        }
        let cost = if let Self::Text(text) = self { 1 + text.as_str().len() / 32 } else { 1 };
        *budget = budget
            .checked_sub(cost)
            .ok_or_else(|| format!("this holds more than {} values", limits::ITEMS))?;
        let mut inner = |value: &Value| value.spend(budget, depth + 1);
        match self {
            Self::List(items) => items.iter().try_for_each(inner),
            Self::Map(entries) => entries.iter().try_for_each(|(_, value)| inner(value)),
            Self::Record(record) => record.values.iter().try_for_each(inner),
            Self::Grid(grid) => {
                grid.columns().flat_map(|column| &column.values).try_for_each(inner)
            }
            _ => Ok(()),
        }
    }

    /// Whether every number in a step's result is finite. It is the last guard against a NaN in a table.
    pub(crate) fn is_finite(&self) -> bool {
        match self {
            Self::Number(number) => number.is_finite(),
            Self::List(items) => items.iter().all(Self::is_finite),
            Self::Record(record) => record.values.iter().all(|value| match value {
                Self::Number(number) => number.is_finite(),
                Self::List(_) | Self::Record(_) | Self::Map(_) => value.is_finite(),
                _ => true,
            }),
            Self::Map(entries) => entries.iter().all(|entry| entry.1.is_finite()),
            _ => true,
        }
    }
}
