//! What Chromium makes of `report.html`.

use std::fs;
use std::process::Command;

use serde_json::Value as Json;

use crate::common::{Folder, run_to_end};
use crate::support::reports;
use crate::text::hostile_study;

/// The page as the browser laid it out, measured by `measure.js`.
///
/// The page's own security policy is taken off, so that the script can run, and so that a request
/// for anything outside the page would be made and counted. No host name resolves.
fn measured(html: &str) -> Json {
    let lines = html.lines().filter(|line| !line.contains("Content-Security-Policy"));
    let page = lines.collect::<Vec<_>>().join("\n");
    let folder = Folder::new();
    folder.write("report.html", format!("{page}<script>{}</script>", include_str!("measure.js")));
    let mut chromium = Command::new("chromium");
    chromium
        .args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"])
        .args(["--disable-background-networking", "--disable-component-update"])
        .args(["--host-resolver-rules=MAP * ~NOTFOUND", "--window-size=1200,900", "--dump-dom"])
        .arg(format!("--user-data-dir={}", folder.path("profile").display()));
    if run_to_end(Command::new("id").arg("-u")).stdout.trim() == "0" {
        chromium.arg("--no-sandbox");
    }
    let dom = run_to_end(chromium.arg(folder.path("report.html"))).expect(0).stdout;
    let output = dom.rsplit_once("<output>").and_then(|(_, rest)| rest.split_once("</output>"));
    serde_json::from_str(output.expect("the page did not load").0).unwrap()
}

#[track_caller]
fn check(name: &str, html: &str) {
    let page = measured(html);
    assert_eq!(page["faults"], serde_json::json!([]), "{name}");
    for (kind, tag) in [("formulas", "<math"), ("figures", "role=\"img\""), ("tables", "<table")] {
        assert_eq!(page[kind], html.matches(tag).count(), "{kind} of {name}");
    }
}

#[test]
#[ignore = "needs chromium and ../shared"]
fn every_report_renders_on_its_own() {
    for report in reports() {
        check(report.to_str().unwrap(), &fs::read_to_string(report.join("report.html")).unwrap());
    }
}

#[test]
#[ignore = "needs chromium"]
fn data_adds_nothing_to_the_page() {
    check("the hostile study", &hostile_study().read("out/report.html"));
}

#[test]
#[ignore = "needs chromium"]
fn a_faulty_page_is_noticed() {
    let page = measured(r#"<img src="absent.png"><math></math><p style="width: 3000px">x</p>"#);
    let expected = ["outside: IMG", "formula not set", "wider than the window"];
    assert_eq!(page["faults"], serde_json::json!(expected));
}
