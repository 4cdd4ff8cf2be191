//! What a string of SQL does, read from the first words of each statement.

use super::Action;

pub fn operations(sql: &str) -> Vec<(Action, Option<String>)> {
    let lower = sql.to_lowercase().replace("\\n", " ").replace("\\\"", "");
    let lines: Vec<&str> = lower.lines().map(|line| line.split("--").next().unwrap_or_default()).collect();
    let code = lines.join(" ");
    // The statements in a routine's body run later, if ever.
    let routines = ["create trigger", "create function", "or replace function", "create procedure"];
    let end = routines.iter().filter_map(|start| code.find(start)).min().unwrap_or(code.len());
    code[..end].split(';').flat_map(statement).collect()
}

fn statement(text: &str) -> Vec<(Action, Option<String>)> {
    let is_noise = |word: &&str| matches!(*word, "" | "only" | "ignore" | "table" | "if" | "exists");
    let words: Vec<&str> =
        text.split(|c: char| c.is_whitespace() || "(),".contains(c)).filter(|word| !is_noise(word)).collect();
    let is_verb = |word: &&str| matches!(*word, "insert" | "update" | "delete");
    let start = if words.first() == Some(&"with") { words.iter().position(is_verb) } else { Some(0) };
    let on = |action, name: &str| vec![(action, table(name))];
    match &words[start.unwrap_or_default()..] {
        ["insert", "or", "replace", "into", name, ..] | ["replace" | "merge", "into", name, ..] => {
            on(Action::Update, name)
        }
        ["insert", "into", name, ..] if text.contains("do update") || text.contains("key update") => {
            on(Action::Update, name)
        }
        ["insert", "into", name, ..] | ["insert", "or", "into", name, ..] => on(Action::Insert, name),
        ["copy", name, rest @ ..] if rest.contains(&"from") => on(Action::Insert, name),
        ["update", name, rest @ ..] if rest.contains(&"set") => on(Action::Update, name),
        ["delete", "from", name, ..] => on(Action::Delete, name),
        // The text goes on in another string.
        ["delete", "from"] | ["truncate"] | ["drop", "schema" | "database", ..] => {
            vec![(Action::Delete, None)]
        }
        ["truncate" | "drop", names @ ..] => {
            let names = names.iter().take_while(|word| !matches!(**word, "restart" | "cascade" | "continue"));
            names.map(|name| (Action::Delete, table(name))).collect()
        }
        ["begin" | "savepoint", ..] | ["start", "transaction", ..] => vec![(Action::Begin, None)],
        ["commit", ..] => vec![(Action::Commit, None)],
        ["rollback", ..] => vec![(Action::Rollback, None)],
        _ => Vec::new(),
    }
}

/// A table's bare name, or nothing where it is filled in later.
fn table(word: &str) -> Option<String> {
    let name = word.rsplit('.').next()?.trim_matches(['"', '`', '\\', '[', ']', '\'']);
    let is_plain = !word.contains(['{', '$']) && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    (is_plain && !name.is_empty()).then(|| name.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_statement_gives_its_action_and_tables() {
        let named = |action, name: &str| (action, Some(name.to_owned()));
        let script =
            "-- seed; first\nINSERT INTO public.\"Users\"(id) VALUES (1); TRUNCATE TABLE a, b CASCADE";
        let expected =
            [named(Action::Insert, "users"), named(Action::Delete, "a"), named(Action::Delete, "b")];
        assert_eq!(operations(script), expected);
        assert_eq!(operations("DELETE FROM ${table}"), [(Action::Delete, None)]);
        assert_eq!(operations("WITH x AS (SELECT 1) UPDATE t SET a = 1"), [named(Action::Update, "t")]);
        assert_eq!(operations("CREATE TABLE t (inserted_at int); SELECT * FROM t FOR UPDATE"), []);
        assert_eq!(operations("update the docs"), []);
    }
}
