//! `fmt` keeps the meaning and the comments, and a second pass changes nothing.

use std::fs;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::common::{Folder, root};

#[test]
fn a_messy_script_is_tidied() {
    let messy = "\n\n# top\nparam   n=3 # why\n\n\n\nfn f( x,by :2 )=-x*by^2\ng=for k in 0 .. n,m in [ 1,2 ]{\n# inside\n\ty=f( k )\n|>abs\n      }\nreport \"T\"{\n\"\"\"\nA {{n}}\n  b\n\"\"\"\ng}";
    let tidy = "# top\nparam n = 3  # why\n\nfn f(x, by: 2) = -x * by^2\ng = for k in 0..n, m in [1, 2] {\n  # inside\n  y = f(k)\n    |> abs\n}\nreport \"T\" {\n  \"\"\"\n  A {{n}}\n    b\n  \"\"\"\n  g }\n";
    let folder = Folder::new();
    let checked = folder.write("s.pipe", messy).fracpipe(&["fmt", "--check"]).expect(1);
    assert!(checked.stdout.contains("s.pipe:1: not formatted"));
    assert_eq!(folder.read("s.pipe"), messy);
    folder.fracpipe(&["fmt", "s.pipe"]).expect(0);
    assert_eq!(folder.read("s.pipe"), tidy);
    folder.fracpipe(&["fmt", "--check", "s.pipe"]).expect(0);
}

#[test]
fn the_lines_of_a_function_are_a_block() {
    let messy = "fn f(y,by:fn(x)=x){\na=by( y )\n-a\n}\nfn g(y)=\n{\nb=1\n(y)*b}\nfn h(y){y}\nfn m(y)={a:y}\nx=recur([1],\nfn (a,b){\nc=a\n+b\nc\n},\nstart:1)";
    let tidy = "fn f(y, by: fn(x) = x) {\n  a = by(y)\n  -a\n}\nfn g(y) =\n{\n  b = 1\n  (y) * b }\nfn h(y) { y }\nfn m(y) = {a: y}\nx = recur([1],\n  fn(a, b) {\n    c = a\n      + b\n    c\n  },\n  start: 1)\n";
    let folder = Folder::new();
    folder.write("s.pipe", messy).fracpipe(&["fmt"]).expect(0);
    assert_eq!(folder.read("s.pipe"), tidy);
    folder.fracpipe(&["fmt", "--check"]).expect(0);
}

#[test]
fn a_script_with_a_syntax_error_is_left_alone() {
    let folder = Folder::new();
    folder.write("s.pipe", "x=(1").fracpipe(&["fmt"]).expect(2);
    assert_eq!(folder.read("s.pipe"), "x=(1");
}

#[test]
fn a_comment_within_an_inserted_value_may_hold_a_quote() {
    let folder = Folder::new();
    folder.write("s.pipe", "a=\"{{ 1 # it\"s\n }}\"\n").fracpipe(&["fmt"]).expect(0);
    assert_eq!(folder.read("s.pipe"), "a = \"{{ 1 # it\"s\n }}\"\n");
}

#[test]
fn a_sign_that_opens_a_line_is_settled_in_one_pass() {
    let folder = Folder::new();
    folder.write("s.pipe", "f=[\n- 1,\n- 2\n- 3]").fracpipe(&["fmt"]).expect(0);
    assert_eq!(folder.read("s.pipe"), "f = [\n  -1,\n  -2\n    - 3]\n");
    folder.fracpipe(&["fmt", "--check"]).expect(0);
}

#[test]
fn the_shipped_scripts_are_formatted() {
    let folders = ["pipelines", "assets/new_study"].map(|name| root().join(name));
    Folder::new()
        .fracpipe(&["fmt", "--check", folders[0].to_str().unwrap(), folders[1].to_str().unwrap()])
        .expect(0);
}

/// A number, written with `~` where spaces may stand, and `¶` where line breaks and comments may too.
fn expression() -> impl Strategy<Value = String> {
    let leaf = prop::sample::select(vec![
        "1",
        "2.5",
        "1_000",
        "1e-3",
        ".5",
        "a",
        "m~.~for",
        "count(~[~\"#{{~a~}}\"~]~)",
    ]);
    leaf.prop_map(str::to_owned).prop_recursive(5, 40, 3, |inner| {
        let forms = vec![
            "X~+¶Y",
            "X~-~Y",
            "X~*¶Y",
            "-~X",
            "(¶X¶)~^~2",
            "(X¶|>¶abs)",
            "f(¶X¶,¶by~:¶Y¶,¶)",
            "[¶X¶,¶Y¶]~[~2~]",
            "recur(¶[X]¶,¶fn~(¶p¶,¶q¶)¶=¶p~+~q~*~Y¶)~[1]",
            "recur([X],¶rule:¶fn(p,~q)¶{¶r~=¶X\n¶(r~+~Y)¶}¶)[1]",
            "{¶k~:¶X¶}~.k",
            "(if ~not X~>=~Y¶ and true¶ then ¶X¶ else ¶Y)",
            "sum(for ¶k in ¶1~..~2~,¶j in [X]¶ where k~!=~3¶{¶v~=¶k~*~Y¶}~.v)",
        ];
        (prop::sample::select(forms), inner.clone(), inner)
            .prop_map(|(form, x, y)| form.replace('X', &x).replace('Y', &y))
    })
}

fn script() -> impl Strategy<Value = String> {
    (expression(), prop::collection::vec(0..12_usize, 50)).prop_map(|(expression, choices)| {
        let mut choices = choices.into_iter().cycle();
        let template =
            format!("¶a~=~3\n¶m~=~{{for:~4}}\n¶fn f(¶x¶,¶by~:~2¶)¶=¶x~*~by\n¶x~=¶{expression}¶");
        let fill = |c: char| match (c, choices.next().unwrap()) {
            ('¶', 0) => "\n".to_owned(),
            ('¶', 1) => " # a \"note\" {\n\n\t".to_owned(),
            ('¶' | '~', choice) => ["", " ", " \t "][choice % 3].to_owned(),
            _ => c.to_string(),
        };
        template.chars().map(fill).collect()
    })
}

#[test]
fn random_scripts_keep_their_meaning_and_comments() {
    let (folder, mut runner) = (Folder::new(), TestRunner::deterministic());
    let value = |name: &str| {
        let output = fracpipe::Study::new(folder.path(name))
            .threads(1)
            .run()
            .unwrap_or_else(|error| panic!("{error}"));
        serde_json::from_str::<serde_json::Value>(output.results_json()).unwrap()["values"].take()
    };
    let scripts: Vec<_> = (0..200)
        .map(|number| {
            let (name, text) =
                (format!("{number}.pipe"), script().new_tree(&mut runner).unwrap().current());
            fs::write(folder.path(&name), &text).unwrap();
            (value(&name), name, text)
        })
        .collect();
    folder.fracpipe(&["fmt"]).expect(0);
    folder.fracpipe(&["fmt", "--check"]).expect(0);
    for (before, name, text) in scripts {
        assert_eq!(value(&name), before, "{text}");
        assert_eq!(
            folder.read(&name).matches("# a \"note\" {").count(),
            text.matches("# a \"note\" {").count()
        );
    }
}
