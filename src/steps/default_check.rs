//! Tests that the defaults of the script language are those of the Rust functions in `stats`, the
//! crate of statistical methods. Each default is written in both places.
//!
//! A *step* (a built-in function of the language) turns its arguments into a struct of options for
//! `stats` with the macro `step_options!`. In a test build, that macro calls [`record`] with the
//! options that it made and with the defaults of `stats`. The test runs a script that leaves every
//! optional argument out, and requires the two to be equal each time.
//!
//! The test also reads the source code. It fails if `stats` declares a struct of options that was
//! never recorded, or if the script misses a use of `step_options!`. So a new method cannot escape
//! the check.

use std::collections::BTreeSet;
use std::fmt::Debug;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::{env, fs, process};

use crate::Study;

/// The folder of the source of `stats`, relative to this package.
const STATS_FOLDER: &str = "crates/stats/src";

/// Calls each step that has options with its required arguments alone. A `method` is given only
/// where it selects another struct of options. The series are short, because many tests simulate
/// their p-values.
const SCRIPT: &str = r#"
nile = sample_data("Nile")
y = arfima(40)
x = arfima(40)
z = x * step(40, at: 0.5) + y
known_break = breaks(y, at: 0.5)
slope_break = regression_break(z, x)

break_results = [
  breaks(y), bai_perron(y), chow_test(y, at: 0.5), cusum_test(y), mean_break_test(y),
  trend_break_test(y), trend_break_test(y, method: "weighted"), variance_break_test(y),
  stability_test(z, x), break_interval(slope_break), break_date_test(slope_break, at: 0.5),
]
memory_results = [
  memory(y), memory_interval(y), memory_interval(y, method: "lobato_robinson"), lm_test(y, d0: 1),
  lobato_robinson(y), qu_test(y), persistence_test(y), arfima_fit(y),
]
unit_root_results = [
  adf(y), adf(known_break), df_gls(y), phillips_perron(y), ng_perron(y), zivot_andrews(y),
  lee_strazicich(y), fractional_unit_root(y), kpss(y),
]
cointegration_results = [
  engle_granger(z, x), gregory_hansen(z, x), narrow_band(z, x),
  cointegration_rank([cumsum(z), cumsum(x)]),
]
regression_results = [regress(z, x), detrend(y), ljung_box(y)]
forecasting_results = [forecast(har(nile)), backtest(nile, har), diebold_mariano(z, x)]
"#;

/// The options that one use of `step_options!` made, and the defaults that it started from.
struct BuiltOptions {
    /// Where the macro is used, as `file:line`.
    location: String,
    /// The name of the struct of options, without its path.
    type_name: &'static str,
    /// The defaults of `stats`, as `Debug` prints them.
    defaults: String,
    /// The options that the step made, as `Debug` prints them.
    options: String,
}

/// Everything that was recorded in this process. No other unit test runs a script, so all of it
/// comes from [`SCRIPT`].
static RECORDED: Mutex<Vec<BuiltOptions>> = Mutex::new(Vec::new());

/// Notes that the `step_options!` in `file` at `line` made these `options` from these `defaults`.
pub(super) fn record<T: Debug>(file: &str, line: u32, defaults: &T, options: &T) {
    RECORDED.lock().unwrap().push(BuiltOptions {
        location: format!("{}:{line}", file.replace('\\', "/")),
        type_name: std::any::type_name::<T>().rsplit("::").next().unwrap(),
        defaults: format!("{defaults:?}"),
        options: format!("{options:?}"),
    });
}

/// The path and the text of each Rust file in `folder` or below it. Paths are relative to the
/// package, which is the working directory of a test.
fn source_files(folder: &Path) -> Vec<(PathBuf, String)> {
    let mut files = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            files.extend(source_files(&path));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let text = fs::read_to_string(&path).unwrap();
            files.push((path, text));
        }
    }
    files
}

fn is_code(line: &str) -> bool {
    !line.trim_start().starts_with("//")
}

/// The name of each struct of options in `stats`: those that `options!` declares, and the public
/// structs named `…Options` that are written by hand because they have a required field.
fn declared_options() -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for (_, text) in source_files(Path::new(STATS_FOLDER)) {
        let code = text.lines().filter(|line| is_code(line));
        let words: Vec<&str> = code.flat_map(str::split_whitespace).collect();
        for three_words in words.windows(3) {
            match *three_words {
                ["options!", "{", name] => names.insert(name.to_owned()),
                ["pub", "struct", name] if name.ends_with("Options") => {
                    names.insert(name.to_owned())
                }
                _ => false,
            };
        }
    }
    names
}

/// The `file:line` of each use of `step_options!` in the steps.
fn uses_of_the_macro() -> BTreeSet<String> {
    // In two pieces, so that the search does not find this line.
    let invocation = concat!("step_options", "!(");
    let mut locations = BTreeSet::new();
    for (path, text) in source_files(Path::new(file!()).parent().unwrap()) {
        let file = path.to_str().unwrap().replace('\\', "/");
        for (line, number) in text.lines().zip(1..) {
            if is_code(line) && line.contains(invocation) {
                locations.insert(format!("{file}:{number}"));
            }
        }
    }
    locations
}

#[test]
fn the_defaults_of_every_step_are_those_of_stats() {
    let folder = env::temp_dir().join(format!("fracpipe-defaults-{}", process::id()));
    fs::create_dir_all(&folder).unwrap();
    let script = folder.join("defaults.pipe");
    fs::write(&script, SCRIPT).unwrap();
    let outcome = Study::new(script).run();
    fs::remove_dir_all(&folder).unwrap();
    if let Err(error) = outcome {
        panic!("{error}");
    }

    let (mut unchecked_types, mut unreached_uses) = (declared_options(), uses_of_the_macro());
    let mut faults = BTreeSet::new();
    let recorded = RECORDED.lock().unwrap();
    for BuiltOptions { location, type_name, defaults, options } in recorded.iter() {
        if options != defaults {
            faults.insert(format!("{location} makes\n  {options}\nbut `stats` has\n  {defaults}"));
        }
        // The search of the source must find every case that really ran. If it does not, it could
        // miss new cases too.
        if !unchecked_types.contains(*type_name) || !unreached_uses.contains(location) {
            faults.insert(format!("the search of the source misses {type_name} or {location}"));
        }
    }
    for built in recorded.iter() {
        unchecked_types.remove(built.type_name);
        unreached_uses.remove(&built.location);
    }
    faults.extend(unchecked_types.iter().map(|name| format!("no step in `SCRIPT` makes {name}")));
    faults.extend(unreached_uses.iter().map(|location| format!("`SCRIPT` misses {location}")));
    assert!(faults.is_empty(), "{}", Vec::from_iter(faults).join("\n"));
}
