//! A script beyond a limit is refused with a message, and does not exhaust the stack or the memory.

use crate::common::{Folder, error, values};

#[track_caller]
fn refused(script: &str, words: &str) {
    let said = error(script);
    assert!(said.contains(words), "{}", said.chars().take(2000).collect::<String>());
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(|number| line(number) + "\n").collect()
}

#[test]
fn deep_nesting() {
    for (open, close) in [
        ("(", ")"),
        ("[", "]"),
        ("sqrt(", ")"),
        ("-", ""),
        ("not ", ""),
        ("\"{{", "}}\""),
        ("2^", ""),
        ("if true then ", " else 0"),
        ("for k in [1] { y = ", "}"),
        ("f(fn(x) = ", ")"),
        ("f(fn(x) { y = ", "\ny })"),
    ] {
        refused(
            &format!("x = {}1{}", open.repeat(30_000), close.repeat(30_000)),
            "nested more than",
        );
    }
    assert_eq!(values(&format!("x = {}1{}", "(".repeat(150), ")".repeat(150)))["x"], 1);
}

#[test]
fn brackets_that_never_close_fail_at_once() {
    for open in [
        "(",
        "[",
        "f(",
        "f(a: ",
        "x[",
        "{a: ",
        "\"{{",
        "if ",
        "for k in ",
        "simulate ",
        "fn(",
        "f(fn(x) = ",
        "f(fn(x) { ",
        "f(fn(x) = { y = ",
    ] {
        refused(&format!("x = {}", open.repeat(60)), "error");
    }
}

#[test]
fn long_chains() {
    refused(&format!("x = 1{}", " + 1".repeat(100_000)), "more than");
    refused(&format!("x = 1{}", " |> abs".repeat(100_000)), "more than");
    let chain = lines(20_000, |k| format!("x{k} = x{} + 1", k - 1));
    assert_eq!(values(&format!("{chain}x0 = mean([0])"))["x20000"], 20_000);
}

#[test]
fn growth_by_doubling() {
    let functions = lines(40, |k| format!("fn f{k}(x) = f{0}(x) + f{0}(x)", k - 1));
    refused(&format!("fn f0(x) = x\n{functions}y = f40(1)"), "operations");
    refused(
        &format!("x0 = [1]\n{}", lines(40, |k| format!("x{k} = [x{0}, x{0}, x{0}, x{0}]", k - 1))),
        "more than",
    );
    refused(
        &format!(
            "x0 = \"text\"\n{}",
            lines(40, |k| format!("x{k} = \"{{{{ x{0} }}}}{{{{ x{0} }}}}\"", k - 1))
        ),
        "longer than",
    );
}

#[test]
fn large_requests() {
    refused("x = 1..1e12", "at most");
    refused("g = for a in 1..2000, b in 1..2000 { c = a * b }", "at most 1000000 rows");
    refused("g = for a in 1..2000 { h = for b in 1..2000 { c = a * b } }", "at most 1000000 rows");
    refused("s = simulate 1e10 { x = arfima(4)[1] }", "number of replications");
    refused("s = simulate 1e9 { x = arfima(4)[1] }\nq = median(s.x)", "would keep more than");
    refused("y = arfima(1e12)", "at most");
    refused(&format!("# {}", "x".repeat(1 << 20)), "larger than the limit");
}

/// Each would take 8 GB or more if it were refused only once it had been made.
#[cfg(target_os = "linux")]
#[test]
#[ignore = "fills gigabytes of memory, which is slow without optimisation"]
fn memory_is_counted_before_it_is_spent() {
    let many = |item: &dyn Fn(usize) -> String| lines(1000, item).replace('\n', ", ");
    for script in [
        "g = for a in 1..1000 { v = (1..1000000) + a }".to_owned(),
        "g = for a in 1..1000 { v = y + a }".to_owned(),
        "g = for a in 1..1000 { h = for b in 1..2 { v = y + a + b } }".to_owned(),
        "g = for a in 1..1000, v in [y + a] { n = v.n }".to_owned(),
        "g = simulate 2 for a in 1..1000 { v = y + a + arfima(4)[1]\nm = v.n }".to_owned(),
        format!(
            "g = simulate 2 for a in 1..1000000 {{\n{}}}",
            lines(9, |k| format!("x{k} = a + arfima(4)[1]"))
        ),
        lines(1000, |k| format!("x{k} = y + {k}")),
        lines(1000, |k| format!("x{k} = (1..1000000) + {k}")),
        format!("x = [{}y]", many(&|k| format!("y + {k}"))),
        format!("x = [{}y] + 1", many(&|_| "y".to_owned())),
        format!("x = exp([{}y])", many(&|_| "y".to_owned())),
    ] {
        let folder = Folder::new();
        folder.write("s.pipe", format!("y = arfima(1000000)\n{script}"));
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", "ulimit -v 2000000; exec \"$0\" run s.pipe --threads 1"]);
        let ran = crate::common::run_to_end(
            shell.arg(crate::common::program()).current_dir(folder.path("")),
        );
        assert!(ran.status == 2 && ran.stderr.contains("more than"), "{script:.80}: {ran:.200?}");
    }
    let shared = "y = arfima(100000)\nn = count(for a in 1..2000 { v = y; n = v.n + a }.n)";
    assert_eq!(values(&shared.replace("; ", "\n"))["n"], 2000);
}

#[test]
fn deep_imports() {
    let folder = Folder::new();
    for level in 1..50 {
        folder.write(&format!("{level}.pipe"), format!("import \"{}.pipe\"", level + 1));
    }
    assert!(folder.error("import \"1.pipe\"").contains("imports may go 32 deep"));
}

#[cfg(unix)]
#[test]
fn a_named_pipe_is_not_waited_for() {
    let folder = Folder::new();
    crate::common::run_to_end(std::process::Command::new("mkfifo").arg(folder.path("y.csv")))
        .expect(0);
    assert!(folder.error("y = load(\"y.csv\")").contains("not a regular file"));
}
