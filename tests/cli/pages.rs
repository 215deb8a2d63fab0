//! The HTML pages, as headless Chromium reads them.

use crate::project::{Project, assert_says, succeed};

const MARKUP: &str = "<img src=x onerror=alert(1)>&amp;";
const AS_TEXT: &str = "&lt;img src=x onerror=alert(1)&gt;&amp;amp;";

/// The page's document, as Chromium writes it back.
fn document(project: &Project, page: &str) -> Option<String> {
    if project.tool("chromium").arg("--version").output().is_err() {
        assert!(std::env::var_os("CI").is_none(), "CI must install chromium");
        eprintln!("skipped: chromium is not installed");
        return None;
    }
    let mut chromium = project.tool("chromium");
    chromium.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
        "--dump-dom",
    ]);
    chromium.args([
        "--disable-background-networking",
        "--disable-component-update",
        "--user-data-dir=profile",
    ]);
    // It does not start as root otherwise.
    chromium.args(
        rustix::process::geteuid()
            .is_root()
            .then_some("--no-sandbox"),
    );
    let document = succeed(chromium.arg(format!("file://{}", project.path(page).display())));
    let tags = document
        .split('<')
        .skip(1)
        .map(|tag| tag.split([' ', '>']).next().unwrap());
    assert_eq!(
        Vec::from_iter(tags.filter(|tag| ["script", "link", "iframe"].contains(tag))),
        [""; 0]
    );
    assert!(!document.contains("<img src=\"x\""), "a name became markup");
    Some(document)
}

#[test]
fn the_report_marks_the_source_and_shows_names_as_text() {
    let project = Project::new("moody", &["C", "W"]);
    project.write(&format!("tests/{MARKUP}.in"), "R......");
    project.run("select -n 1 --measure 'size + 0.001*mutation' --mutation-budget 30");
    let Some(page) = document(&project, "suite/report.html") else {
        return;
    };
    assert_says(
        &page,
        &[
            AS_TEXT,
            "Rejected tests (1)",
            "SIGABRT",
            "Surviving mutants",
            "<polyline class=\"chosen\" points=\"0.0,220.0 640.0,",
        ],
    );
    let line = |text: &str| page.lines().rfind(|line| line.contains(text)).unwrap();
    assert_says(line("depth(100000)"), &["<tr class=\"suite\">"]);
    assert_says(line("left-behind"), &["<tr class=\"pool\">"]);
    assert_says(line("sleep(600)"), &["<tr class=\"never\">"]);
    assert_says(line("stdio.h"), &["<tr><td>3</td>"]);
}

#[test]
fn grades_are_a_grid_and_a_comparison_is_a_chart() {
    let project = Project::with_faults(&["-1", "2"], &["negatives", "none"]);
    project.write(
        &format!("submissions/{MARKUP}.c"),
        format!("#error {MARKUP}"),
    );
    project.run("select -n 2");
    project.run("grade --out grades");
    project.run("compare -n 2 --row loop --out comparison");
    let Some(grid) = document(&project, "grades/grades.html") else {
        return;
    };
    let cells = |verdict: &str| {
        grid.matches(&format!("<td class=\"cell {verdict}\""))
            .count()
    };
    assert_eq!(
        ["accepted", "wrong-answer", "compile-error"].map(cells),
        [3, 1, 2]
    );
    assert_says(&grid, &[AS_TEXT]);
    let chart = document(&project, "comparison/comparison.html").unwrap();
    assert_eq!(
        chart
            .matches("<div class=\"bar\" style=\"width: 100.0%\">")
            .count(),
        4
    );
    assert_says(&chart, &[AS_TEXT, "25.0%"]);
}
