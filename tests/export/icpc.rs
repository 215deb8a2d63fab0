//! The ICPC problem package.

use std::fs::File;
use std::process::Command;

use serde_json::json;
use testselector::export::Platform::Icpc;

use crate::fixture::{AWKWARD, Fixture, succeed};

fn suite() -> Fixture {
    Fixture::new().test(AWKWARD, "in\n", "out\n")
}

#[test]
fn carries_the_tests_and_limits() {
    let fixture = suite()
        .test("dos", "a\r\n", "")
        .set("title", json!("It's: 100%"));
    let warnings = fixture.unpack(Icpc, "p");
    assert!(warnings.ends_with("miscompare: `dos`"), "{warnings}");
    assert_eq!(fixture.read("p/data/secret/01.ans"), "out\n");
    assert_eq!(fixture.read("p/data/secret/01.desc").trim_end(), AWKWARD);
    assert_eq!(fixture.read("p/data/secret/02.in"), "a\r\n");
    assert_eq!(fixture.read("p/domjudge-problem.ini"), "timelimit = 1.5\n");
    let yaml = fixture.read("p/problem.yaml");
    assert!(yaml.starts_with("name: 'It''s: 100%'\n"), "{yaml}");
    assert!(yaml.contains("  memory: 64\n  output: 1\n"), "{yaml}");
    let statement = fixture.read("p/problem_statement/problem.en.tex");
    assert!(statement.contains("\\problemname{It's: 100\\%}"));
}

#[test]
fn carries_the_comparison() {
    for (comparison, flags) in [
        (json!({}), " space_change_sensitive"),
        (json!({ "ignore_whitespace": true }), ""),
        (json!({ "float_tolerance": 1e-6 }), " float_tolerance 1e-6"),
    ] {
        let fixture = suite().set("comparison", comparison);
        fixture.unpack(Icpc, "p");
        let line = format!("\nvalidator_flags: case_sensitive{flags}\n");
        assert!(fixture.read("p/problem.yaml").ends_with(&line));
    }
}

#[test]
fn the_checker_becomes_an_output_validator() {
    let fixture = suite().same_length_checker();
    fixture.unpack(Icpc, "p");
    assert!(
        fixture
            .read("p/problem.yaml")
            .contains("validation: custom")
    );
    succeed(Command::new("sh").arg(fixture.path("p/output_validators/checker/build")));
    for (output, status) in [("data/secret/01.ans", 42), ("data/secret/01.in", 43)] {
        let verdict = Command::new(fixture.path("p/output_validators/checker/run"))
            .current_dir(fixture.path("p"))
            .args(["data/secret/01.in", "data/secret/01.ans", "./"])
            .stdin(File::open(fixture.path("p").join(output)).unwrap())
            .status();
        assert_eq!(verdict.unwrap().code(), Some(status));
    }
}

#[test]
fn the_solution_compiles_without_include_flags() {
    let fixture = suite().flagged_program("suite/solution");
    let fixture = fixture.set("sources", json!(["src/the main.c"]));
    assert!(fixture.unpack(Icpc, "p").contains("-DGREETING"));
    succeed(
        Command::new("cc")
            .current_dir(fixture.path("p/submissions/accepted/solution"))
            .args(["-DGREETING=\"\"", "src/source-1.c", "src/root.c", "-lm"]),
    );
}

#[test]
fn refuses_what_a_judge_cannot_run() {
    suite().args(AWKWARD, &["-v"]).assert_refused(Icpc, AWKWARD);
    suite().exits(AWKWARD, 1).assert_refused(Icpc, "non-zero");
    let header = suite().file("suite/solution/my header.h", "");
    header.assert_refused(Icpc, "my header.h");
}
