//! Comments that silence findings.

mod common;

use common::Repo;

const RULES: [&str; 2] = ["--select", "ts/as-any,py/optional-union,meta"];

#[test]
fn our_comment_counts_on_or_above_the_line() {
    let repo = Repo::new(&[(
        "a.ts",
        "a = x as any; // oldhabits: ignore[ts/as-any] the typings are wrong
b = x as any;
// oldhabits: ignore[ts/as-any] the typings are wrong,
// and upstream knows
c = x as any;
d = [x as any, \"// oldhabits: ignore[ts/as-any]\"];
",
    )]);
    let report = repo.scan(&RULES);
    assert_eq!(common::places(&report), ["ts/as-any a.ts:2", "ts/as-any a.ts:6"]);
    assert_eq!(report["summary"]["suppressed"], 2);
    assert_eq!(repo.findings(&[RULES[0], RULES[1], "--ignore-suppressions"]).len(), 4);
}

#[test]
fn noqa_counts_with_the_matching_code() {
    let repo = Repo::new(&[(
        "a.py",
        "from typing import Optional
a: Optional[int]  # noqa: E501, UP045
b: Optional[int]  # noqa: E501
c: Optional[int]  # noqa
d: Optional[int]  # type: ignore  # oldhabits: ignore[py/optional-union] read by a 3.8 plugin
",
    )]);
    assert_eq!(repo.findings(&RULES), ["py/optional-union a.py:3", "py/optional-union a.py:4"]);
}

#[test]
fn a_lint_disable_counts_with_a_reason() {
    let repo = Repo::new(&[(
        "a.ts",
        "// eslint-disable-next-line @typescript-eslint/no-explicit-any -- the SDK has no types
a = x as any;
// eslint-disable-next-line @typescript-eslint/no-explicit-any
b = x as any;
// biome-ignore lint/suspicious/noExplicitAny: the SDK has no types
c = x as any;
d = x as any; // oxlint-disable-line typescript/no-explicit-any -- the SDK has no types
e = x as any; // eslint-disable-line no-console -- another rule
/* eslint-disable @typescript-eslint/no-explicit-any -- mirrors the SDK */
f = x as any;
/* eslint-enable */
g = x as any;
",
    )]);
    assert_eq!(repo.findings(&RULES), ["ts/as-any a.ts:12", "ts/as-any a.ts:4", "ts/as-any a.ts:8"]);
}

#[test]
fn a_comment_that_silences_nothing_is_reported_only_if_its_rule_ran() {
    let repo = Repo::new(&[(
        "a.ts",
        "a = x; // oldhabits: ignore[ts/as-any] was a cast
b = x; // oldhabits: ignore[ts/namespace] not selected
c = x; // oldhabits: ignore[ts/as-anny] misspelt
",
    )]);
    let report = repo.scan(&RULES);
    assert_eq!(common::places(&report), ["meta/unused-suppression a.ts:1", "meta/unused-suppression a.ts:3"]);
    assert!(report["findings"].to_string().contains("did you mean `ts/as-any`?"));
}
