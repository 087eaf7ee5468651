//! `run --watch`.

use std::fs;
use std::process::Stdio;

use crate::common::Folder;
use crate::support::{Background, wait_until};

#[test]
fn each_edit_runs_the_study_again_also_after_a_mistake() {
    let folder = Folder::new();
    folder
        .write("s.pipe", "x = mean(load(\"data/y.csv\"))")
        .write("data/y.csv", "year,y\n2001,1\n2002,3\n");
    let log = fs::File::create(folder.path("log")).unwrap();
    let mut watch = folder.command(&["run", "s.pipe", "--out", "out", "--watch"]);
    let _watching = Background(watch.stdout(Stdio::null()).stderr(log).spawn().unwrap());
    let shows = |name: &str, text: &str| {
        wait_until(text, || {
            fs::read_to_string(folder.path(name)).is_ok_and(|all| all.contains(text))
        });
    };
    shows("out/results.json", "\"x\": 2");
    folder.write("data/y.csv", "year,y\n2001,1\n2002,5\n");
    shows("out/results.json", "\"x\": 3");
    folder.write("s.pipe", "x = oops");
    shows("log", "`oops` is not defined");
    fs::rename(folder.write("saved", "x = 4").path("saved"), folder.path("s.pipe")).unwrap();
    shows("out/results.json", "\"x\": 4");
}
