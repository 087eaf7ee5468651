//! Reading files, and transforming series.

#[path = "../common/mod.rs"]
mod common;

mod archives;
mod binary;
mod cases;
mod encodings;
mod exports;
mod file_rows;
mod layouts;
mod limits;
mod properties;
mod providers;
mod separation;
mod summer_time;
mod transforms;
mod workbooks;
mod zones;

use common::{CommandOutput, Folder};
use serde_json::Value as Json;

/// Runs a script that binds `y` to the expression, and also asks for its dates and values.
fn run(folder: &Folder, expression: &str) -> CommandOutput {
    let ran = folder
        .run(&format!("y = {expression}\ndates = y.dates\nvalues = y.values\nname = y.label\n"));
    let messages = ran.stderr.split_inclusive('\n').filter(|line| !line.starts_with("wrote "));
    CommandOutput { stderr: messages.collect(), ..ran }
}

/// A series as the last [`run`] in a folder left it.
#[derive(Debug, PartialEq)]
struct Observed {
    dates: Vec<String>,
    values: Vec<f64>,
    label: String,
}

impl Observed {
    fn stored_in(folder: &Folder) -> Self {
        let values = &folder.results("out")["values"];
        let text = |json: &Json| json.as_str().map_or_else(|| json.to_string(), str::to_owned);
        let items = |name: &str| values[name].as_array().unwrap().iter();
        Self {
            dates: items("dates").map(text).collect(),
            values: items("values").map(|value| value.as_f64().unwrap()).collect(),
            label: text(&values["name"]),
        }
    }

    #[track_caller]
    fn of(folder: &Folder, expression: &str) -> Self {
        run(folder, expression).expect(0);
        Self::stored_in(folder)
    }

    /// "2020-01 2020-02 | 1 2.5".
    fn listed(&self) -> String {
        let values: Vec<String> = self.values.iter().map(f64::to_string).collect();
        format!("{} | {}", self.dates.join(" "), values.join(" "))
    }
}

/// Runs each `load` line that `fracpipe inspect` prints for the file, and counts them.
#[track_caller]
fn paste_inspected(folder: &Folder, file: &str) -> usize {
    let inspected = folder.fracpipe(&["inspect", file]);
    assert!([0, 2].contains(&inspected.status), "{inspected:?}");
    let lines = inspected.stdout.lines().filter(|line| line.starts_with("y = load("));
    lines.map(|line| folder.run(&format!("{line}\nn = y.n\n")).expect(0)).count()
}
