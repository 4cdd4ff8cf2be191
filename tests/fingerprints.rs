//! A seeded property: however code is laid out, its findings have the same fingerprints.

mod common;

use common::Repo;
use fastrand::Rng;

/// `~` is a place within brackets where a formatter may break the line, `^` one for a trailing comma,
/// `>` a level of indentation, and `'` either quote.
const PYTHON: &str = "\
from typing import List, Optional, Union
from sqlalchemy.orm import Session
class Shelf(~Base~):
>label: Optional[~'Label'~] = None
>def __init__(~self,~sizes: List[~int~] = [],~name: Union[~str,~bytes^]= 'a'^) -> None:
>>super(~Shelf,~self^).__init__()
def load(~db: Session,~key: Optional[~int~]^) -> Optional[~List[~Shelf~]~]:
>try:
>>return db.query(~Shelf^).filter_by(~key=key,~kind='wood'^).all()
>except Exception:
>>pass
";
const TYPESCRIPT: &str = "\
interface Row {~cells: any[];~owner?: any~}
export function total(~order: Order,~extra: any^): number {
>const lines = sum(~'net',~(~order as any~).lines^);
>const rate = JSON.parse(~read(~'rates'^)^) as Rate;
>// @ts-ignore
>return send(~{~id: order.id as unknown as Key,~lines^},~rate as any^);
}
";

fn lay_out(rng: &mut Rng, template: &str, comment: &str) -> String {
    let mut pick = |choices: &[&'static str]| choices[rng.usize(..choices.len())];
    let (indent, quote, line_end) = (pick(&["  ", "    ", "\t"]), pick(&["'", "\""]), pick(&["\n", "\r\n"]));
    let mut text = String::new();
    for line in template.lines() {
        let code = line.trim_start_matches('>');
        // A remark above the directive would be its reason.
        if !code.contains("@ts-ignore") && !text.ends_with("@ts-ignore\n") {
            text += &pick(&["", "", "\n", "\n\n# A remark.\n"]).replace('#', comment);
        }
        text += &indent.repeat(line.len() - code.len());
        for letter in code.chars() {
            match letter {
                '~' => text += &pick(&["", " ", "\n", "\n\t\t\t", "  # why\n "]).replace('#', comment),
                '^' => text += pick(&["", ",", ",\n", "\n  "]),
                '\'' => text += quote,
                ';' if code.ends_with(';') && comment == "//" => text += pick(&[";", ""]),
                _ => text.push(letter),
            }
        }
        text.push('\n');
    }
    text.replace('\n', line_end)
}

#[test]
fn a_fingerprint_survives_any_layout() {
    let mut rng = Rng::with_seed(4);
    let repo = Repo::new(&[("AGENTS.md", "")]);
    let mut expected = None;
    for _ in 0..20 {
        let (python, typescript) = (lay_out(&mut rng, PYTHON, "#"), lay_out(&mut rng, TYPESCRIPT, "//"));
        repo.write("shelf.py", &python);
        repo.write("total.ts", &typescript);
        let report = repo.scan(&["--select", "py,ts", "--no-cache"]);
        assert_eq!(report["problems"], serde_json::json!([]), "{python}\n{typescript}");
        let findings = report["findings"].as_array().expect("a list").iter();
        let mut found: Vec<String> =
            findings.map(|it| format!("{} {}", it["rule"], it["fingerprint"])).collect();
        found.sort();
        assert!(found.len() >= 18, "{found:#?}");
        assert_eq!(&found, expected.get_or_insert_with(|| found.clone()), "{python}\n{typescript}");
    }
}
