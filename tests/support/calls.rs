//! The values of other programs that `tests/peers/calls_*.tsv` store beside our calls for them.
//!
//! `calls.R` and `calls.py` write two of those files. `calls_packages.tsv` is from R packages that
//! Debian lacks, each with its version and its call. Its critical values were simulated.

use super::assert_close;
use crate::common::values;

/// The series that those calls name.
pub(crate) const CALLED: &str = include_str!("../peers/calls.pipe");

/// Runs each stored call of this subject, of which there are `count`.
#[track_caller]
pub(crate) fn assert_stored_calls(subject: &str, count: usize) {
    let files = [
        include_str!("../peers/calls_packages.tsv"),
        include_str!("../peers/calls_python.tsv"),
        include_str!("../peers/calls_r.tsv"),
    ];
    let rows =
        files.iter().flat_map(|file| file.lines()).map(|line| Vec::from_iter(line.split('\t')));
    let rows: Vec<Vec<&str>> = rows.filter(|row| row[0] == subject).collect();
    assert_eq!(rows.len(), count);
    let calls: String =
        rows.iter().enumerate().map(|(i, row)| format!("v{i} = {}\n", row[3])).collect();
    let found = values(&format!("{CALLED}{calls}"));
    for (i, row) in rows.iter().enumerate() {
        println!("{row:?}");
        let ours = found[format!("v{i}")].as_f64().unwrap();
        assert_close(&[ours], &[row[4].parse().unwrap()], row[5].parse().unwrap());
    }
}
