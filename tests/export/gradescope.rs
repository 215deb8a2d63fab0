//! The Gradescope export, run as Gradescope runs it.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use serde_json::{Value, json};
use testselector::export::Platform::Gradescope;

use crate::fixture::{AWKWARD, ECHO, Fixture, succeed};

const ACTOR: &str = include_str!("programs/actor.c");
const ACCEPTED: &str = "accepted";
const WRONG: &str = "wrong answer";

/// Grades the fixture's `submission` folder.
fn grade(fixture: &Fixture) -> Value {
    fixture.unpack(Gradescope, "source");
    let script = fixture.path("run_autograder");
    fs::copy(fixture.path("source/run_autograder"), &script).unwrap();
    succeed(Command::new("bash").arg(script));
    serde_json::from_str(&fixture.read("results/results.json")).unwrap()
}

fn column<'a>(results: &'a Value, field: &str) -> Vec<&'a Value> {
    let tests = results["tests"].as_array().unwrap();
    tests.iter().map(|test| &test[field]).collect()
}

/// Checks the verdict on each (actual, expected) pair of outputs.
fn assert_compares(mut fixture: Fixture, cases: &[(&str, &str, &str)]) {
    for (index, (actual, expected, _)) in cases.iter().enumerate() {
        fixture = fixture.test(&index.to_string(), actual, expected);
    }
    let results = grade(&fixture.file("submission/echo.c", ECHO));
    let verdicts: Vec<_> = cases.iter().map(|case| case.2).collect();
    assert_eq!(column(&results, "output"), verdicts);
}

/// A suite that runs the actor once with each list of arguments.
fn acting(mut fixture: Fixture, roles: &[&[&str]]) -> Fixture {
    for (index, args) in roles.iter().enumerate() {
        let name = index.to_string();
        fixture = fixture.test(&name, "", "ok\n").args(&name, args);
    }
    fixture.file("submission/actor.c", ACTOR)
}

#[test]
fn scores_a_right_and_a_wrong_solution() {
    let bytes: Vec<u8> = (0..=255).collect();
    let suite = || {
        Fixture::new()
            .test(AWKWARD, "", format!("[{AWKWARD}][][a\nb]"))
            .args(AWKWARD, &[AWKWARD, "", "a\nb"])
            .test("bytes", &bytes, &bytes)
            .test("ok", "ok\n", "ok\n")
    };
    let right = grade(&suite().file("submission/echo.c", ECHO));
    assert_eq!(column(&right, "name"), [AWKWARD, "bytes", "ok"]);
    assert_eq!(column(&right, "status"), ["passed"; 3]);
    assert_eq!(right["score"], 3);

    let wrong = grade(&suite().file("submission/actor.c", ACTOR));
    assert_eq!(column(&wrong, "score"), [0, 0, 1]);
    assert_eq!(column(&wrong, "max_score"), [1; 3]);
    assert_eq!(wrong["score"], 1);
}

#[test]
fn compiles_every_source_with_the_flags() {
    let fixture = Fixture::new().test("t", "", "ok 7\n");
    let fixture = fixture.file("submission/__MACOSX/root.c", "not C");
    let fixture = fixture.file("submission/NOT_CPP.C", "int class;");
    assert_eq!(grade(&fixture.flagged_program("submission"))["score"], 1);
}

#[test]
fn does_not_provide_the_solution() {
    let fixture = Fixture::new()
        .test("t", "", "")
        .set("cflags", json!(["-I."]));
    let fixture = fixture
        .file("suite/solution/given.h", "")
        .file("submission/a.c", "#include <given.h>\n#include <echo.c>");
    let results = grade(&fixture);
    let messages = results["output"].as_str().unwrap();
    assert!(
        messages.contains("a.c:2") && !messages.contains("a.c:1"),
        "{messages}"
    );
}

#[test]
fn shows_why_a_submission_does_not_compile() {
    let files: [(_, &[u8], _); 2] = [
        ("submission/a.c", b"#error \"ol\xe1\\\"\n", "a.c:1"),
        ("submission/a.py", b"", "no .c file"),
    ];
    for (name, text, message) in files {
        let results = grade(&Fixture::new().test("t", "", "").file(name, text));
        assert_eq!(column(&results, "output"), ["compile error"]);
        assert!(results["output"].as_str().unwrap().contains(message));
    }
}

#[test]
fn compares_exactly() {
    let cases = [
        ("", "", ACCEPTED),
        ("a", "a\n", WRONG),
        ("\0a", "\0b", WRONG),
    ];
    assert_compares(Fixture::new(), &cases);
}

#[test]
fn compares_words() {
    let fixture = Fixture::new().set("comparison", json!({ "ignore_whitespace": true }));
    let cases = [
        (" a\t\tb\r\n\n", "a b", ACCEPTED),
        ("ab", "a b", WRONG),
        ("a b c", "a b", WRONG),
        ("a", "a 0", WRONG),
        ("A", "a", WRONG),
        ("1.0", "1", WRONG),
    ];
    assert_compares(fixture, &cases);
}

#[test]
fn compares_numbers() {
    let fixture = Fixture::new().set("comparison", json!({ "float_tolerance": 0.001 }));
    let cases = [
        ("x  0.0009", "x 0\n", ACCEPTED),
        ("0.0011", "0", WRONG),
        ("1.0009e6", "1000000", ACCEPTED),
        ("1001100", "1000000", WRONG),
        ("nan", "1", WRONG),
        ("1", "inf", WRONG),
        ("nan", "nan", ACCEPTED),
        ("0x10", "16", WRONG),
        ("1x", "1", WRONG),
    ];
    assert_compares(fixture, &cases);
}

#[test]
fn asks_the_checker() {
    let cases = [("abc", "xyz", ACCEPTED), ("ab", "xyz", WRONG)];
    assert_compares(Fixture::new().same_length_checker(), &cases);
    let program = Fixture::new().set("comparison", json!({ "checker": ["sh", "judge.sh"] }));
    let program = program.file("suite/checker/judge.sh", "exit \"$(cat \"$3\")\"");
    let failed = "the checker failed: tell your instructor";
    assert_compares(
        program,
        &[
            ("7", "7", ACCEPTED),
            ("0", "", ACCEPTED),
            ("1", "", WRONG),
            ("7", "", failed),
        ],
    );
}

#[test]
fn applies_the_limits() {
    let cases: [(&[&str], _); 7] = [
        (&["exit"], ACCEPTED),
        (&["crash"], "runtime error"),
        (&["spin"], "time limit exceeded"),
        (&["sleep", "500"], ACCEPTED),
        (&["sleep", "20000"], "time limit exceeded"),
        (&["flood"], "output limit exceeded"),
        (&["hog"], "memory limit exceeded"),
    ];
    let fixture = Fixture::new().set("time_limit", json!(0.3));
    let results = grade(&acting(fixture, &cases.map(|case| case.0)));
    assert_eq!(column(&results, "output"), cases.map(|case| case.1));
}

#[test]
fn checks_the_exit_status_on_request() {
    let fixture = Fixture::new().set("comparison", json!({ "exit_status": true }));
    let fixture = acting(fixture, &[&["exit"], &["exit"], &[]]);
    let results = grade(&fixture.exits("0", 3).exits("2", 3));
    assert_eq!(column(&results, "score"), [1, 0, 0]);
}

/// A fixture whose folder anyone can enter, as `/autograder` is. None unless we are root.
fn open_to_all() -> Option<Fixture> {
    if !rustix::process::geteuid().is_root() {
        eprintln!("skipped: only root can run a submission as another user");
        return None;
    }
    let fixture = Fixture::new().file("public", "");
    for name in ["", "public"] {
        fs::set_permissions(fixture.path(name), Permissions::from_mode(0o755)).unwrap();
    }
    Some(fixture)
}

#[test]
fn keeps_answers_and_results_from_the_program() {
    let Some(fixture) = open_to_all() else { return };
    let [public, answer, results] = [
        "public",
        "source/judge/tests/01.out",
        "results/results.json",
    ]
    .map(|name| fixture.path(name).display().to_string());
    let roles: [&[&str]; 4] = [
        &["open", &public, "r"],
        &["open", &answer, "r"],
        &["open", "../judge/tests/01.out", "r"],
        &["open", &results, "w"],
    ];
    // A file that opens adds a line to the output.
    let results = grade(&acting(fixture, &roles));
    assert_eq!(column(&results, "score"), [0, 1, 1, 1]);
}

#[test]
fn keeps_answers_from_the_compiler() {
    let Some(fixture) = open_to_all() else { return };
    let answer = fixture.path("source/judge/tests/01.out");
    let source = format!("#include {answer:?}\n");
    let results = grade(
        &fixture
            .test("t", "", "secret")
            .file("submission/a.c", source),
    );
    let messages = results["output"].as_str().unwrap();
    assert!(messages.contains("Permission denied"), "{messages}");
}
