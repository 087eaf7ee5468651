//! The empirical tables of Iacone, Nielsen and Taylor (2022), from the data that they used.

use std::sync::LazyLock;

use serde_json::Value as Json;

use crate::common::{Folder, root, shared_data_folder};

const PRINTED: &str =
    include_str!("../../pipelines/replications/published/iacone_nielsen_taylor_2022_empirical.csv");

static VALUES: LazyLock<Json> = LazyLock::new(|| {
    let (folder, script) = (Folder::new(), root().join("tests/memory/empirical.pipe"));
    let data = format!("data={}", shared_data_folder().join("data").display());
    folder.fracpipe(&["run", script.to_str().unwrap(), "--out", "out", "--set", &data]).expect(0);
    folder.results("out")["values"].take()
});

/// A printed cell, beside ours.
#[derive(Debug)]
struct Cell {
    breaks: u64,
    is_automatic: bool,
    bandwidths: [u64; 2],
    statistics: [f64; 2],
}

impl Cell {
    fn gap(&self) -> f64 {
        (self.statistics[0] - self.statistics[1]).abs()
    }

    fn agrees(&self) -> bool {
        self.bandwidths[0] == self.bandwidths[1] && self.gap() <= 0.005
    }
}

fn cells(table: &str) -> Vec<Cell> {
    let ours = VALUES[format!("table_{table}")].as_array().unwrap();
    let cell = |line: &str| {
        let [line_table, _, _, breaks, rule, bandwidth, statistic] =
            line.split(',').collect::<Vec<_>>()[..]
        else {
            panic!("malformed line {line}");
        };
        (line_table == table).then(|| {
            let (breaks, bandwidth) = (breaks.parse::<u64>().unwrap(), bandwidth.parse().unwrap());
            let m = if rule == "auto" { Json::from(rule) } else { Json::from(bandwidth) };
            let test =
                &ours.iter().find(|row| row["k"] == breaks && row["m"] == m).unwrap()["test"];
            Cell {
                breaks,
                is_automatic: rule == "auto",
                bandwidths: [bandwidth, test["bandwidth"].as_u64().unwrap()],
                statistics: [statistic.parse().unwrap(), test["statistic"].as_f64().unwrap()],
            }
        })
    };
    PRINTED.lines().filter_map(cell).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn inflation_and_gdp_growth_agree_in_every_cell() {
    for (table, count) in [("4", 54), ("5", 32)] {
        let cells = cells(table);
        assert_eq!(cells.len(), count);
        assert!(cells.iter().all(Cell::agrees), "{cells:#?}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn bitcoin_agrees_in_all_cells_but_one() {
    let cells = cells("1");
    let misses: Vec<&Cell> = cells.iter().filter(|cell| !cell.agrees()).collect();
    assert_eq!((cells.len(), misses.len()), (36, 1), "{misses:#?}");
}

#[test]
#[ignore = "needs ../shared"]
fn the_vix_agrees_at_fixed_bandwidths_for_five_of_the_counts() {
    for table in ["2", "3"] {
        let mut cells = cells(table);
        cells.retain(|cell| [0, 1, 2, 4, 5].contains(&cell.breaks));
        assert_eq!(cells.len(), 65);
        for cell in cells {
            let is_near = cell.bandwidths[0].abs_diff(cell.bandwidths[1]) <= 6;
            assert!(cell.agrees() || (table == "3" && cell.is_automatic && is_near), "{cell:?}");
        }
    }
}
