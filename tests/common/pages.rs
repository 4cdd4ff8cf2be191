//! The examples in a rule's page or in its edge cases.

pub struct Section {
    pub heading: String,
    pub files: Vec<(String, String)>,
}

/// The fenced blocks under each `##` heading. A fence may name its file after the language.
pub fn sections(rule: &str, page: &str) -> Vec<Section> {
    let mut sections: Vec<Section> = Vec::new();
    let mut lines = page.lines();
    while let Some(line) = lines.next() {
        if let Some(heading) = line.strip_prefix("## ") {
            sections.push(Section { heading: heading.to_owned(), files: Vec::new() });
        } else if let Some(section) = sections.last_mut().filter(|_| line.starts_with("```")) {
            let info = line.trim_start_matches('`');
            let fence = &line[..line.len() - info.len()];
            let code: String =
                lines.by_ref().take_while(|line| *line != fence).flat_map(|line| [line, "\n"]).collect();
            let (language, path) = info.split_once(' ').unwrap_or((info, ""));
            let path = if path.is_empty() {
                default_path(rule, language, section.files.len())
            } else {
                path.to_owned()
            };
            section.files.push((path, code));
        }
    }
    sections.retain(|section| !section.files.is_empty());
    sections
}

fn default_path(rule: &str, language: &str, index: usize) -> String {
    match (language, rule.starts_with("test/")) {
        ("python", true) => format!("tests/test_example{index}.py"),
        ("python", false) => format!("app/example{index}.py"),
        (_, true) => format!("src/example{index}.test.{language}"),
        (_, false) => format!("src/example{index}.{language}"),
    }
}
