//! `run --watch`.

use std::fs;
use std::process::Stdio;

use crate::common::Folder;
use crate::support::{Background, wait_until};

fn watch(folder: &Folder, script: &str) -> Background {
    let log = fs::File::create(folder.path("log")).unwrap();
    let mut watch = folder.command(&["run", script, "--out", "out", "--watch"]);
    Background(watch.stdout(Stdio::null()).stderr(log).spawn().unwrap())
}

#[track_caller]
fn shows(folder: &Folder, name: &str, text: &str) {
    wait_until(text, || fs::read_to_string(folder.path(name)).is_ok_and(|all| all.contains(text)));
}

#[cfg(unix)]
#[test]
fn new_settings_new_templates_and_linked_data_are_seen() {
    let folder = Folder::new();
    folder.write("study/s.pipe", "x = mean(load(\"y.csv\"))\nreport \"R\" { \"{{ x }}\" }");
    folder.write("real/a.csv", "year,y\n2001,1\n2002,3\n").write("templates/.keep", "");
    crate::support::link(&folder, "study/y.csv", "../real/a.csv");
    let _watching = watch(&folder, "study/s.pipe");
    shows(&folder, "log", "watching");
    folder.write("real/a.csv", "year,y\n2001,1\n2002,5\n");
    shows(&folder, "out/results.json", "\"x\": 3");
    folder.write("fracpipe.toml", "[style]\ntemplates = \"templates\"\nauthor = \"The author\"");
    shows(&folder, "out/report.md", "The author");
    folder.write("templates/report.md", "NEW {{ title }}");
    shows(&folder, "out/report.md", "NEW R");
}

#[test]
fn each_edit_runs_the_study_again_also_after_a_mistake() {
    let folder = Folder::new();
    folder
        .write("s.pipe", "x = mean(load(\"data/y.csv\"))")
        .write("data/y.csv", "year,y\n2001,1\n2002,3\n");
    let _watching = watch(&folder, "s.pipe");
    let shows = |name, text| shows(&folder, name, text);
    shows("out/results.json", "\"x\": 2");
    folder.write("data/y.csv", "year,y\n2001,1\n2002,5\n");
    shows("out/results.json", "\"x\": 3");
    folder.write("s.pipe", "x = oops");
    shows("log", "`oops` is not defined");
    fs::rename(folder.write("saved", "x = 4").path("saved"), folder.path("s.pipe")).unwrap();
    shows("out/results.json", "\"x\": 4");
}
