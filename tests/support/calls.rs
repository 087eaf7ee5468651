//! Compares the results of fracpipe scripts with stored results of *peers*, which are R and Python
//! packages that implement the same methods.
//!
//! Each row of `tests/peers/calls_*.tsv` has six columns: the subject (a family of methods, such as
//! `forecasting`), the peer and its version, the peer's call, the equivalent expression in
//! fracpipe's script language, the peer's value, and the tolerance.
//!
//! `calls.R` and `calls.py` write two of those files. `calls_packages.tsv` is from R packages that
//! Debian lacks. Its critical values were simulated.

use super::assert_close;
use crate::common::values;

/// The opening lines of a script, which define the series that the stored expressions use.
pub(crate) const PEER_SERIES: &str = include_str!("../peers/calls.pipe");

/// A row of a `calls_*.tsv` file.
#[derive(Debug)]
struct StoredCall<'a> {
    subject: &'a str,
    peer: &'a str,
    peer_call: &'a str,
    /// The expression in fracpipe's language that should give `peer_value`.
    expression: &'a str,
    peer_value: &'a str,
    tolerance: &'a str,
}

impl<'a> StoredCall<'a> {
    /// Splits a line into its columns. Returns `None` unless there are at least six.
    fn parse(line: &'a str) -> Option<Self> {
        let [subject, peer, peer_call, expression, peer_value, tolerance, ..] =
            Vec::from_iter(line.split('\t'))[..]
        else {
            return None;
        };
        Some(Self { subject, peer, peer_call, expression, peer_value, tolerance })
    }
}

/// Evaluates all the stored expressions of a subject in one script, and asserts that each gives the
/// peer's value. There must be `count` of them, so that none is skipped unnoticed.
#[track_caller]
pub(crate) fn assert_stored_calls(subject: &str, count: usize) {
    let files = [
        include_str!("../peers/calls_packages.tsv"),
        include_str!("../peers/calls_python.tsv"),
        include_str!("../peers/calls_r.tsv"),
    ];
    let rows = files.iter().flat_map(|file| file.lines()).filter_map(StoredCall::parse);
    let rows: Vec<StoredCall> = rows.filter(|row| row.subject == subject).collect();
    assert_eq!(rows.len(), count);
    let calls: String =
        rows.iter().enumerate().map(|(i, row)| format!("v{i} = {}\n", row.expression)).collect();
    let found = values(&format!("{PEER_SERIES}{calls}"));
    for (i, row) in rows.iter().enumerate() {
        // If the assertion fails, the last line printed says which row it was.
        println!("{row:?}");
        let ours = found[format!("v{i}")].as_f64().unwrap();
        assert_close(&[ours], &[row.peer_value.parse().unwrap()], row.tolerance.parse().unwrap());
    }
}
