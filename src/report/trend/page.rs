//! The trend as a page that needs no script and no network: the chart, then its figures.

use super::data::sum;
use super::{FIGURES, View, chart, figures, outlook};
use crate::plan::trend::{Course, Point};
use crate::report::text::{html, number};

const HEAD: &str = r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Old habits over time</title>
<style>
:root { color-scheme: light dark; }
body { max-width: 880px; margin: 0 auto; padding: 1.25rem; font: 0.9rem/1.45 system-ui, sans-serif;
  background: light-dark(#f6f5f2, #14161a); color: light-dark(#1f2126, #e7e8ec); }
svg { max-width: 100%; height: auto; }
section { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.3rem 0.6rem; border-bottom: 1px solid light-dark(#dfddd6, #343944); text-align: right;
  white-space: nowrap; }
tr > :nth-child(-n + 2) { text-align: left; }
</style>
<main>
<h1>Old habits over time</h1>
"#;

pub fn render(view: &View) -> String {
    let course = |course: &Course| {
        let names = [course.rule.clone(), view.title(&course.rule).to_owned()];
        names.into_iter().chain(figures(course)).chain([outlook(course)]).collect()
    };
    let point = |point: &Point| {
        let counts = [&point.added, &point.removed, &point.rules].map(|counts| number(sum(counts)));
        [point.date.to_string(), format!("{:.10}", point.commit)].into_iter().chain(counts).collect()
    };
    let columns = [&["Rule", "Migration"][..], &FIGURES, &["Outlook"]].concat();
    let rules = table("Each rule", &columns, view.courses.iter().chain([&view.total]).map(course));
    let columns = ["Date", "Commit", "Added", "Removed", "Findings"];
    let points = table("Each point", &columns, view.points.iter().rev().map(point));
    format!("{HEAD}{}{rules}{points}</main>\n</html>\n", chart::render(view))
}

fn table(title: &str, columns: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let header: String = columns.iter().map(|name| format!("<th scope=\"col\">{name}</th>")).collect();
    let mut out = format!(
        "<h2>{title}</h2>\n<section aria-label=\"{title}\" tabindex=\"0\"><table>\n<tr>{header}</tr>\n"
    );
    for row in rows {
        out += "<tr>";
        out.extend(row.iter().map(|cell| format!("<td>{}</td>", html(cell))));
        out += "</tr>\n";
    }
    out + "</table></section>\n"
}
