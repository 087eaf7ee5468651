//! Whole messages. In `messages/*.txt`, a case is `=== name`, a script, `---`, and what running it says.

use std::fs;

use crate::common::{Folder, assert_stored, files_in, root};

#[test]
fn messages_read_as_stored() {
    for path in files_in(&root().join("tests/language/messages"), "txt") {
        let stored = format!("\n{}", fs::read_to_string(&path).unwrap());
        let cases = stored.split("\n=== ").skip(1).map(|case| {
            let (name, rest) = case.split_once('\n').unwrap();
            let script = format!("{}\n", rest.split("\n---").next().unwrap().trim_end());
            let folder = Folder::new();
            let ran = folder.write("prices.csv", "year,price\n2001,1\n2002,3\n").run(&script);
            let said: Vec<&str> = ran.stderr.trim_end().lines().map(str::trim_end).collect();
            format!("=== {name}\n{script}--- exit {}\n{}\n", ran.status, said.join("\n"))
        });
        assert_stored(&path, &cases.collect::<Vec<_>>().join("\n"));
    }
}
