//! The `ts/` rules that ask for a comment. A marker in `fixtures/rules/` would be that comment.

mod common;

use common::Repo;

/// The lines of `code` on which `rule` starts a finding, the same with and without the skim.
fn lines(rule: &str, path: &str, code: &[&str]) -> Vec<u64> {
    let repo = Repo::new(&[(path, &code.join("\n"))]);
    let report = repo.scan(&["--select", rule]);
    assert_eq!(report["findings"], repo.scan(&["--select", rule, "--exhaustive"])["findings"]);
    let findings = report["findings"].as_array().expect("a list of findings");
    let mut lines: Vec<u64> = findings.iter().filter_map(|finding| finding["line"].as_u64()).collect();
    lines.sort_unstable();
    lines
}

#[test]
fn a_directive_without_a_reason_is_reported() {
    let code = [
        "// @ts-nocheck",
        "run();",
        "/* @ts-expect-error */ run();",
        "run(); // This is about the call before it.",
        "// @ts-ignore TS2345",
        "run();",
        "/** Documents the function. */",
        "// eslint-disable-next-line no-console, @typescript-eslint/no-explicit-any",
        "function f(a: any) {}",
        "// biome-ignore lint/suspicious/noExplicitAny: <explanation>",
        "const page = <p>",
        "  {/* @ts-expect-error: TODO */}",
        "</p>;",
        "/**",
        "  @ts-ignore */",
    ];
    assert_eq!(lines("ts/unexplained-suppression", "a.tsx", &code), [1, 3, 5, 8, 10, 12, 14]);
}

#[test]
fn a_cast_without_a_comment_is_reported() {
    let code = [
        "// The form offers only shelves.",
        "const a = label as Shelf;",
        "const b = label as Shelf;",
        "const c = event.target as HTMLInputElement;",
    ];
    assert_eq!(lines("ts/unexplained-cast", "src/shelf.ts", &code), [3, 4]);
}

#[test]
fn a_computed_type_is_reported_from_its_sixth_line_on() {
    let code = [
        "export type Five<T> = T extends string",
        "  ? 1",
        "  : T extends number",
        "    ? 2",
        "    : 3;",
        "export type Six<T> =",
        "  T extends string",
        "  ? 1",
        "  : T extends number",
        "    ? 2",
        "    : 3;",
    ];
    assert_eq!(lines("ts/dense-type", "a.ts", &code), [6]);
}

#[test]
fn a_cast_is_reported_by_one_rule_only() {
    let code = "const a = { id: 1 } as Order;\nconst b = JSON.parse(text) as Order;\n\
                const c = row as unknown as Order;\nconst d = row as any;\n";
    let found = Repo::new(&[("a.ts", code)]).findings(&["--select", "ts"]);
    let expected = [
        "ts/as-any a.ts:4",
        "ts/double-cast a.ts:3",
        "ts/prefer-satisfies a.ts:1",
        "ts/unvalidated-data a.ts:2",
    ];
    assert_eq!(found, expected);
}
