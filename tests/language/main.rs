//! The language: what scripts mean, and what their mistakes say.

#[path = "../common/mod.rs"]
mod common;

mod compiled;
mod formatting;
mod grids;
mod limits;
mod manual;
mod messages;
mod minimise;
mod needs;
mod nesting;
mod picking;
mod simulations;

use common::{Folder, files_in, root, values};
use serde_json::json;

/// Each script states what it should give in its own `expect` lines.
#[test]
fn scripts_meet_their_expectations() {
    for script in files_in(&root().join("tests/language/scripts"), "pipe") {
        let ran = Folder::new().fracpipe(&["run", script.to_str().unwrap(), "--out", "out"]);
        assert_eq!(ran.status, 0, "{}", ran.stderr);
    }
}

#[test]
fn results_hold_every_kind_of_value() {
    let values = values(
        r#"
        number = 1 / 3
        flag = 1 < 2
        text = "one {{ 1 + 1 }}"
        dates = [@1871, @1973Q2, @1982-07, @2017-03-24]
        y = series([1, 2, 6], start: @2001Q4)
        grid = for k in 1..2 { twice = 2 * k }
        "#,
    );
    let expected = json!({
        "number": 0.333333333333,
        "flag": true,
        "text": "one 2",
        "dates": ["1871", "1973Q2", "1982-07", "2017-03-24"],
        "y": {"n": 3, "start": "2001Q4", "end": "2002Q2", "mean": 3, "sd": 2.64575131106, "min": 1, "max": 6},
        "grid": [{"k": 1, "twice": 2}, {"k": 2, "twice": 4}],
    });
    assert_eq!(values, expected);
}

#[test]
fn imports_and_paths_are_relative_to_the_file_that_names_them() {
    let folder = Folder::new();
    folder
        .write("lib/y.csv", "year,y\n2001,1\n2002,3\n")
        .write("lib/deep.pipe", "fn twice(x) = 2 * x\n")
        .write(
            "lib/common.pipe",
            "import \"deep.pipe\"\ny = load(\"y.csv\")\nreport \"Ignored\" { y }\n",
        );
    let values =
        folder.values("import \"lib/common.pipe\"\nimport \"lib/deep.pipe\"\nm = twice(mean(y))");
    assert_eq!(values["m"], 4);
    let inputs = &folder.results("out")["inputs"];
    let names = |key: &str| inputs[key].as_object().unwrap().keys().cloned().collect::<Vec<_>>();
    assert_eq!(names("scripts"), ["lib/common.pipe", "lib/deep.pipe", "s.pipe"]);
    assert_eq!(names("data"), ["lib/y.csv"]);
}

#[test]
fn imports_in_a_circle_show_it() {
    let folder = Folder::new();
    folder.write("a.pipe", "import \"s.pipe\"\n");
    assert!(
        folder.error("import \"a.pipe\"").contains("import one another: s.pipe → a.pipe → s.pipe")
    );
}

#[test]
fn set_takes_values_as_a_shell_leaves_them() {
    let folder = Folder::new();
    folder.write(
        "s.pipe",
        "param a = 1\nparam b = @1970-01\nparam c = \"x\"\nparam d = [1]\nparam e = true\n",
    );
    let set =
        ["--set=a=-1e3", "--set=b=1984-01", "--set=c=two words", "--set=d=2..4", "--set=e=false"];
    folder.fracpipe(&[&["run", "s.pipe", "--out", "out"], &set[..]].concat()).expect(0);
    let expected =
        json!({"a": -1000, "b": "1984-01", "c": "two words", "d": [2, 3, 4], "e": false});
    assert_eq!(folder.results("out")["inputs"]["parameters"], expected);

    let refusal = |set| folder.fracpipe(&["run", "s.pipe", "--set", set]).expect(2).stderr;
    assert!(refusal("b=soon").contains("`--set b` needs a date"));
    assert!(refusal("a=1,5").contains("`--set a` needs a number"));
    assert!(refusal("aa=1").contains("not a `param`"));
}

#[test]
fn scripts_open_however_they_were_saved() {
    let script = "# Zürich\r\nx = \"é\"\r\ny = 1\r\n  |> sqrt\r\n";
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{FEFF}{script}").encode_utf16().flat_map(bytes).collect()
    };
    for bytes in
        [format!("\u{FEFF}{script}").into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
    {
        let folder = Folder::new();
        folder.write("s.pipe", bytes).fracpipe(&["run", "s.pipe", "--out", "out"]).expect(0);
        assert_eq!(folder.results("out")["values"], json!({"x": "é", "y": 1}));
    }
}

#[test]
fn the_library_gives_what_the_command_writes() {
    let folder = Folder::new();
    folder.write("s.pipe", "param n = 5\nx = mean(arfima(n))\nreport \"T\" { \"{{ x }}\" }\n");
    folder.fracpipe(&["run", "s.pipe", "--out", "out", "--set", "n=9", "--seed", "3"]).expect(0);
    let study = fracpipe::Study::new(folder.path("s.pipe"));
    let output = study.clone().set("n", "9").seed(3).threads(1).run().unwrap();
    assert_eq!(output.results_json(), folder.read("out/results.json"));
    assert!(
        output.files().all(|(name, bytes)| folder.read(&format!("out/{name}")).as_bytes() == bytes)
    );
    assert_eq!(output.warnings(), "");
    assert!(study.set("m", "9").run().unwrap_err().to_string().contains("not a `param`"));
}
