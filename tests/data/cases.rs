//! Runs the small files in `cases/`.
//!
//! A case is `== title`, the lines of a file `f.csv` (with `→` for a tab), and one or more checks. A check is
//! `? expression`, in which `load(` stands for `load("f.csv", `, and then what must come of it:
//!
//! | Line | Meaning |
//! |---|---|
//! | `= dates \| values` | the series |
//! | `@ text` | its label |
//! | `~ text` | part of a note or warning; without such a line there must be none |
//! | `! text` | part of the error |
//!
//! The check `? inspect` takes `> text` for part of what it prints, and `< text` for what it must not.

use crate::common::Folder;
use crate::{Observed, paste_inspected, run};

fn check(folder: &Folder, check: &str) -> Result<(), String> {
    let (expression, expectations) = check.split_once('\n').unwrap();
    if expression == "inspect" {
        let ran = folder.fracpipe(&["inspect", "f.csv"]);
        let said = ran.stdout + &ran.stderr;
        let fails =
            |line: &&str| !line.is_empty() && said.contains(&line[2..]) != line.starts_with('>');
        return expectations
            .lines()
            .find(fails)
            .map_or(Ok(()), |line| Err(format!("{line}\n{said}")));
    }
    let ran = run(folder, &expression.replace("load(", "load(\"f.csv\", "));
    let said = ran.stderr.split_whitespace().collect::<Vec<_>>().join(" ");
    let has = |mark| expectations.lines().any(|line| line.starts_with(mark));
    if ran.status != if has('!') { 2 } else { 0 } || (!has('!') && !has('~') && !said.is_empty()) {
        let series = (ran.status == 0).then(|| Observed::stored_in(folder));
        return Err(format!("{expression}: status {}, {series:?}\n{}", ran.status, ran.stderr));
    }
    for line in expectations.lines().filter(|line| !line.is_empty()) {
        let (found, holds): (String, fn(&str, &str) -> bool) = match &line[..2] {
            "= " => (Observed::stored_in(folder).listed(), |found, wanted| found == wanted),
            "@ " => (Observed::stored_in(folder).label, |found, wanted| found == wanted),
            "~ " | "! " => (said.clone(), |found, wanted| found.contains(wanted)),
            _ => panic!("not an expectation: {line}"),
        };
        if !holds(&found, &line[2..]) {
            return Err(format!("{expression}\nwanted {line}\nfound    {found}"));
        }
    }
    Ok(())
}

fn check_all(cases: &str) {
    let mut failures = Vec::new();
    for case in format!("\n{cases}").split("\n== ").skip(1) {
        let mut parts = case.split("\n? ");
        let (title, file) = parts.next().unwrap().split_once('\n').unwrap();
        let folder = Folder::new();
        folder.write("f.csv", format!("{}\n", file.replace('→', "\t")));
        failures.extend(
            parts
                .filter_map(|part| check(&folder, part).err())
                .map(|why| format!("{title}: {why}")),
        );
        if paste_inspected(&folder, "f.csv") == 0 && case.contains("\n? load()\n= ") {
            failures.push(format!("{title}: `inspect` gave no line"));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

#[test]
fn dates() {
    check_all(include_str!("cases/dates.txt"));
}

#[test]
fn calendars() {
    check_all(include_str!("cases/calendars.txt"));
}

#[test]
fn numbers() {
    check_all(include_str!("cases/numbers.txt"));
}

#[test]
fn layouts() {
    check_all(include_str!("cases/layouts.txt"));
}

#[test]
fn several_series() {
    check_all(include_str!("cases/several_series.txt"));
}

#[test]
fn transforms() {
    check_all(include_str!("cases/transforms.txt"));
}

/// Imitations of what publishers and other programs write, with invented numbers.
#[test]
fn publishers() {
    check_all(include_str!("cases/publishers.txt"));
}

#[test]
fn rows_left_out() {
    check_all(include_str!("cases/strays.txt"));
}

#[test]
fn sources_of_dates() {
    check_all(include_str!("cases/sources.txt"));
}

#[test]
fn years_by_seasons() {
    check_all(include_str!("cases/seasons.txt"));
}

#[test]
fn formats_of_dates() {
    check_all(include_str!("cases/formats.txt"));
}

#[test]
fn rows_of_dates_in_headers() {
    check_all(include_str!("cases/headers.txt"));
}

#[test]
fn codes_like_dates_or_values() {
    check_all(include_str!("cases/codes.txt"));
}
