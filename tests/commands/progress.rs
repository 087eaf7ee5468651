//! Long work shows its progress on a terminal.

use std::io::Read;
use std::process::{Command, Stdio};

use crate::common::{Folder, program};
use crate::support::Background;

/// Runs a script on a terminal until that shows `words`. The scripts would take hours.
fn assert_shows(script: &str, words: &str) {
    let folder = Folder::new();
    folder.write("s.pipe", script);
    let run = format!("stty cols 120; exec '{}' run s.pipe --threads 1", program().display());
    let mut command = Command::new("timeout");
    command.args(["60", "script", "--quiet", "--flush", "--command", &run, "/dev/null"]);
    command
        .env("TERM", "xterm")
        .current_dir(folder.path(""))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut terminal = Background(command.spawn().unwrap());
    let (mut screen, mut shown) = (terminal.0.stdout.take().unwrap(), Vec::new());
    while !String::from_utf8_lossy(&shown).contains(words) {
        let mut buffer = [0; 4096];
        let count = screen.read(&mut buffer).unwrap();
        assert!(count > 0, "no `{words}` in {:?}", String::from_utf8_lossy(&shown));
        shown.extend(&buffer[..count]);
    }
    // Control-C, which ends the run as a user would.
    std::io::Write::write_all(terminal.0.stdin.as_mut().unwrap(), b"\x03").unwrap();
    terminal.0.wait().unwrap();
}

#[test]
#[ignore = "needs `script`, for a terminal"]
fn long_work_says_what_it_is_and_how_far_it_has_come() {
    let long = "y = arfima(200000, d: 0.3)\n";
    for (work, words) in [
        ("race = backtest(y, har)", "/100,000 windows"),
        ("grid = for k in 1..90000 { fit = har(k * y).rss }", "/90,000 rows"),
        ("study = simulate 900000 { fit = har(resample(y)).rss }", "/900,000 replications"),
        ("best = minimise(fn(k) = har(k * y).rss, over: 1..90000)", "best: 2 seconds so far"),
    ] {
        assert_shows(&format!("{long}{work}"), words);
    }
}
