//! Warnings as a user meets them: when they are given, where they are kept, and how to accept them.

#[path = "../common/mod.rs"]
mod common;

mod assumptions;
mod breaks;
mod brevity;
mod dates;
mod doubts;
mod draws;
mod family;
mod keeping;
mod long_memory;
mod orders;
mod origins;
mod reading;
mod regression;
mod searched_dates;
mod seasons;
mod short_samples;
mod unit_roots;

use common::Folder;

/// The name of each warning that a script's run keeps, after its binding: `test: edge_break`.
#[track_caller]
fn warnings_in(folder: &Folder, script: &str) -> Vec<String> {
    folder.run(script).expect(0);
    let results = folder.results("out");
    let text = |value: &serde_json::Value| value.as_str().unwrap().to_owned();
    let kept = results["warnings"].as_array().unwrap().iter();
    kept.map(|warning| format!("{}: {}", text(&warning["binding"]), text(&warning["name"])))
        .collect()
}

/// Each call, bound after `opening`, must or must not have the warning of this name.
#[track_caller]
fn assert_given(folder: &Folder, opening: &str, name: &str, warned: &[&str], spared: &[&str]) {
    let calls = warned.iter().chain(spared).enumerate();
    let script: String = calls.clone().map(|(i, call)| format!("call_{i} = {call}\n")).collect();
    let found = warnings_in(folder, &format!("{opening}\n{script}"));
    for (i, call) in calls {
        assert_eq!(
            found.contains(&format!("call_{i}: {name}")),
            i < warned.len(),
            "{call}: {found:?}"
        );
    }
}
