//! The skim gives the findings of a whole parse, on seeded random programs and around the grammars' gaps.

mod common;

use common::Repo;
use fastrand::Rng;

/// Statements, and compound statements in which `…` stands for a block.
const PYTHON: &[&str] = &[
    "a: Optional[int] = None",
    "b: 't.Union[int, str]'",
    "c: dict[str, Maybe[\n    List[int]  # Optional[no]\n]] = {}",
    "Optional = make()",
    "from other import List",
    "text = '''\nx: Optional[int]\nif (: \"\n'''",
    "text = f\"{db.query(Book)!r:>{width}} {{(}} {names[\"a\"]}\"",
    "path = r'\\'' ; rows = db.query(Book)",
    "rows = db \\\n    .query(Book)",
    "db = Session()",
    "db = frame()",
    "(one, db) = pair()",
    "# db.query(Book) (\nprint('%s' % name)",
    "time.sleep(1)",
    "class Kid(Base):\n    def run(self):\n        super\\\n(Kid, self).run()",
    "if ready: print(os.environ['A'])",
    "keep = lambda db, seen=[]: db.query(Book)",
    "total = (first +\n second)",
    "def run(self, items=[], limit: Optional[int] = 1):…",
    "@decorate(x)\n# why\nasync def fetch(db: Session) -> Union[int, None]:…",
    "class Child(Base):…",
    "if a:…elif (db := Session()):…else:…",
    "try:…except Exception:\n    pass\nfinally:…",
    "with Session() as db, open(name) as file:…",
    "for db in things:…",
    "match value:\n    case [1, *rest]:\n        d: Optional[str] = None\n    case _:\n        pass",
];

const SCRIPT: &[&str] = &[
    "const a = b as any;",
    "let c = d as\n  any[]",
    "const e = f as unknown as G",
    "const spaced = f as\u{a0}any",
    "const noted = { f: 1 } as/* why */ G",
    "const tight = { f: 1 } as| G",
    "type Sent = { status: 'sent' | 'lost'; result?}",
    "type H = () => { i: any; j?: string }",
    "type K = () => {\n  readonly l: any\n  m(): any\n}",
    "const n = /as any[/{(]/g.test(o) ? p / 2 : (q as any) / 3",
    "const r = `as any ${`${(s as any).t}`} {`",
    "// as any {\n/* @ts-ignore */\nu('}' as any)",
    "v\n  .w(x as any)\n  .y!",
    "const z = JSON.parse(text) as Row",
    "interface Props {\n  <T>(a: T): any\n  in_stock: any\n}",
    "if (a) b = c as any\nelse d = e as any",
    "const view = <p title=\"it's\" {...(f as any)}>don't & as any {g.map((h: any) => { return <b>{h as any}</b> })}</p>",
    "const same = <T,>(i: T) => i as any",
    "function run(a: any, b = () => {…}): Promise<{ c: any }> {…}",
    "const task = async (d: any): Promise<void> => {…};",
    "class Box<T extends { e: any }> extends mix(Base) {\n  @Input()\n  f: any\n  static g = h as any\n  get i(): any {…}\n}",
    "if (j) {…} else if (k) {…}\nelse {…}",
    "try {…} catch (error: any) {…} finally {…}",
    "do {…}\nwhile (l as any)",
    "switch (m as any) {\n  case 1: {…}\n  default: n = o as any\n}",
    "for await (const p of q as any) {…}",
    "describe('r', () => {\n  it.only('s', async function () {…})\n})",
    "const options = { t() {…}, u: { v: w as any } }",
];

fn program(rng: &mut Rng, pool: &[&str], depth: usize) -> String {
    let is_python = pool[0] == PYTHON[0];
    let mut text = String::new();
    for _ in 0..rng.usize(1..4) {
        let statement = std::iter::repeat_with(|| pool[rng.usize(..pool.len())])
            .find(|it| depth > 0 || !it.contains('…'));
        for (index, piece) in statement.unwrap_or_default().split('…').enumerate() {
            if index > 0 {
                let indent = " ".repeat(if is_python { 4 } else { rng.usize(0..3) });
                text.push('\n');
                text.extend(program(rng, pool, depth - 1).lines().flat_map(|line| [&indent, line, "\n"]));
            }
            text.push_str(piece);
        }
        text.push_str(if text.ends_with('\n') { "" } else { ["\n", "\n\n"][rng.usize(..2)] });
    }
    text
}

#[test]
fn random_programs_give_the_same_findings_both_ways() {
    const IMPORTS: &str = "import os, time\nimport typing as t\nfrom typing import List, Optional, Union, Optional as Maybe\n\
                           from sqlalchemy.orm import Session\n";
    let mut rng = Rng::with_seed(7);
    let repo = Repo::new(&[]);
    for number in 0..120 {
        let folder = ["app", "tests"][number % 2];
        repo.write(format!("{folder}/m{number}.py"), IMPORTS.to_owned() + &program(&mut rng, PYTHON, 3));
        repo.write(format!("{folder}/m{number}.tsx"), program(&mut rng, SCRIPT, 3));
    }
    let scan = |extra: &[&str]| repo.scan(&[&["--select", "all", "--no-cache"], extra].concat());
    let (skimmed, whole) = (scan(&[]), scan(&["--exhaustive"]));
    assert_eq!(whole["problems"], serde_json::json!([]));
    assert!(common::places(&whole).len() > 1000);
    assert_eq!(common::places(&skimmed), common::places(&whole));
    assert!(skimmed["findings"] == whole["findings"], "the findings differ in more than their lines");
}

/// Valid code that the grammars reject.
const SCRIPT_GAPS: &[&str] = &[
    "export type * from 'a';",
    "export type * as N from 'a';",
    "const m = await importOriginal<typeof import('x')>();",
    "f<import('x').Y>();",
    "let b: import('x').B<string>; let c: import('x').B[]; type K = keyof import('x').B;",
    "interface A<\n  /** why */\n  out T,\n> {}",
    "const a: {\n  (): B<C>\n\n  <\n    const T extends D,\n  >(): T\n} = b",
    "const a = f<{\n  id: string\n  [key: string]: any\n} | null>(null)",
    "interface A<in T> {}\ninterface B<out T> {}\ninterface C<in out T> {}",
    "const Box = styled.div<{a: string}>`color: red`;\nconst rows = sql<{a: 1}[]>`select`;",
    "interface F {\n  <T>(a: T): void\n  <U>(b: U): void\n}",
    "interface S {\n  name: string\n  in_stock: boolean\n  instanceof: string\n}",
    "export * from 'a' with { type: 'json' };",
    "import defer * as n from 'a';",
    "export import A = require('a');",
    "for (using r of xs) {}",
    "abstract class D { static accessor x = 1; abstract override y: T; static [k: string]: T }",
    "using.x(); if (i < unique.length) {}\ntype G = (unknown: string) => void;",
    "interface H { abstract: string; accessor: string }",
    "type P = [symbol: string, number: string];\nexport { type } from 'a';",
    "declare module 'a' {\n  global { interface W {} }\n}",
    "export default function (): void;",
    "declare module 'a' {\n  export default function (app: unknown): string\n}",
    "type Untyped = (string) => void; let f: (any) => number;",
    "const home = String.raw`\\users`;",
];
const JSX_GAPS: &[&str] =
    &["const a = <p>R&D</p>;", "const b = <p>a && b</p>;", "const c = <a href=\"/x?a=1&b=2\">&#128512;</a>;"];
const PYTHON_GAPS: &[&str] = &[
    "class A[T = int]: ...",
    "def f[T = int](): ...",
    "type A[T = int] = list[T]",
    "def f():\n    return (a +\nb)",
    "def f():\n    return (a and\n# why\n        b)",
    "class A:\n    @cached\n# why\n    def f(self): ...",
    "x = *(1, 2), 3\na[*(1, 2)]",
    "def f():\n    return *[1], 2",
    "x: A[B][C]\ny: A[:, 1]",
    "x = f\"{a:=^10}\"",
];

#[test]
fn code_after_a_gap_in_the_grammar_is_found_with_no_problem_listed() {
    let repo = Repo::new(&[]);
    let mut expected = Vec::new();
    for (extension, gaps, habit, rule) in [
        ("ts", SCRIPT_GAPS, "x = y as any;", "ts/as-any"),
        ("tsx", JSX_GAPS, "x = y as any;", "ts/as-any"),
        ("py", PYTHON_GAPS, "import typing; z: typing.Optional[int]", "py/optional-union"),
    ] {
        for (number, gap) in gaps.iter().enumerate() {
            repo.write(format!("gap{number}.{extension}"), format!("{gap}\n{habit}\n"));
            expected.push(format!("{rule} gap{number}.{extension}:{}", gap.lines().count() + 1));
        }
    }
    expected.sort();
    for extra in [&[][..], &["--exhaustive"]] {
        let report = repo.scan(&[&["--select", "ts/as-any,py/optional-union", "--no-cache"], extra].concat());
        assert_eq!(report["problems"], serde_json::json!([]));
        assert_eq!(common::places(&report), expected);
    }
}
