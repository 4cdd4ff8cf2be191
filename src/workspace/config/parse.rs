//! Checks each key of the configuration and takes its value.

use super::{Ban, Config, Located, PathIgnore, Zone};
use crate::model::InputError;
use crate::workspace::document::{Node, Value};
use crate::workspace::manifests::Declared;
use crate::workspace::paths::{self, Patterns};

type Result<T> = std::result::Result<T, InputError>;

const KEYS: [&str; 11] = [
    "select",
    "extend-select",
    "ignore",
    "exclude",
    "per-path-ignores",
    "per-file-ignores",
    "zones",
    "thresholds",
    "minutes",
    "versions",
    "ban",
];
const BAN_KEYS: [&str; 4] = ["symbol", "instead", "id", "minutes"];
const VERSIONED: [&str; 4] = ["python", "sqlalchemy", "pydantic", "typescript"];

impl Config {
    pub(super) fn fill(&mut self, table: &Node) -> Result<()> {
        for (key, node) in self.table(table, "[tool.oldhabits]")? {
            match key.as_str() {
                "select" => self.select = Some(self.strings(node, r#"select = ["py", "ts/as-any"]"#)?),
                "extend-select" => {
                    self.extend_select = self.strings(node, r#"extend-select = ["py/dict-return"]"#)?
                }
                "ignore" => self.ignore = self.strings(node, r#"ignore = ["ts/namespace"]"#)?,
                "exclude" => {
                    self.exclude = self.patterns(&self.strings(node, r#"exclude = ["legacy/"]"#)?)?
                }
                "per-path-ignores" | "per-file-ignores" => self.fill_path_ignores(node)?,
                "zones" => self.fill_zones(node)?,
                "thresholds" => self.fill_thresholds(node)?,
                "minutes" => self.fill_minutes(node)?,
                "versions" => self.fill_versions(node)?,
                "ban" => self.fill_bans(node)?,
                "tool" => {
                    let help = "in oldhabits.toml the keys stand at the top, with no [tool.oldhabits]";
                    return Err(self.unknown(key, node, &[]).help(help));
                }
                _ => return Err(self.unknown(key, node, &KEYS)),
            }
        }
        Ok(())
    }

    fn fill_path_ignores(&mut self, node: &Node) -> Result<()> {
        let example = r#""scripts/" = ["py/print-logging"]"#;
        for (pattern, rules) in self.table(node, example)? {
            let patterns = self.patterns(&[key_of(pattern, rules)])?;
            self.per_path_ignores.push(PathIgnore { rules: self.strings(rules, example)?, patterns });
        }
        Ok(())
    }

    fn fill_zones(&mut self, node: &Node) -> Result<()> {
        let example = r#"strict = ["src/billing/"]"#;
        for (name, patterns) in self.table(node, example)? {
            let zone = Zone::ALL.into_iter().find(|zone| zone.name() == name);
            let zone = zone.ok_or_else(|| self.unknown(name, patterns, &Zone::ALL.map(Zone::name)))?;
            self.zones.push((zone, self.patterns(&self.strings(patterns, example)?)?));
        }
        Ok(())
    }

    fn fill_thresholds(&mut self, node: &Node) -> Result<()> {
        let example = r#""ts/oversized-type" = { members = 60 }"#;
        for (rule, limits) in self.table(node, example)? {
            for (name, limit) in self.table(limits, example)? {
                let value = match limit.value {
                    Value::Number(value) if f64::from(value as u32) == value => value as u32,
                    _ => return Err(self.expected("a whole number, 0 or more", limit, example)),
                };
                self.thresholds.push((key_of(rule, limits), key_of(name, limit), value));
            }
        }
        Ok(())
    }

    fn fill_minutes(&mut self, node: &Node) -> Result<()> {
        let example = r#""ts/as-any" = 10"#;
        for (rule, minutes) in self.table(node, example)? {
            self.minutes.push((key_of(rule, minutes), self.duration(minutes, example)?));
        }
        Ok(())
    }

    fn fill_versions(&mut self, node: &Node) -> Result<()> {
        for (key, value) in self.table(node, r#"python = "3.12""#)? {
            if !matches!(value.value, Value::Table(_)) {
                // Before those under a pattern, which are more specific.
                self.versions.insert(0, (None, self.declared(key, value)?));
                continue;
            }
            let patterns = self.patterns(&[key_of(key, value)])?;
            for (package, version) in value.entries() {
                self.versions.push((Some(patterns.clone()), self.declared(package, version)?));
            }
        }
        Ok(())
    }

    fn declared(&self, package: &str, node: &Node) -> Result<Declared> {
        // Any dependency may be named, so only a near miss of one that rules ask about is a mistake.
        let is_near = |known: &&str| strsim::damerau_levenshtein(&package.to_lowercase(), known) == 1;
        if let Some(known) =
            VERSIONED.into_iter().find(is_near).filter(|_| !matches!(package, "cython" | "ipython"))
        {
            return Err(self.unknown(package, node, &[known]));
        }
        let example = format!(r#"{package} = "3.10", or a range such as ">=1.4,<2""#);
        let spec = node.text().ok_or_else(|| self.expected("a version in quotes", node, &example))?;
        let declared = Declared::new(package, spec, self.path.as_deref().unwrap_or_default(), node.line);
        if declared.is_unbounded() {
            return Err(self.expected("a version", node, &example));
        }
        Ok(declared)
    }

    fn fill_bans(&mut self, node: &Node) -> Result<()> {
        let example = r#"[[ban]], then symbol = "moment" and instead = "date-fns""#;
        let Value::List(bans) = &node.value else {
            return Err(self.expected("a list of tables", node, example));
        };
        for ban in bans {
            let entries = self.table(ban, example)?;
            if let Some((key, node)) = entries.iter().find(|(key, _)| !BAN_KEYS.contains(&key.as_str())) {
                return Err(self.unknown(key, node, &BAN_KEYS));
            }
            let optional = |key: &str| Some(ban.get(key)).filter(|node| !node.is_null());
            let required = |key: &str| {
                let missing =
                    || self.error(format!("this ban has no `{key}`"), ban).help(format!("write {example}"));
                self.string(optional(key).ok_or_else(missing)?, example)
            };
            let symbol = required("symbol")?;
            if symbol.value.contains(|c: char| c.is_whitespace() || "()*,".contains(c)) {
                return Err(self.expected(
                    "a module or a dotted name",
                    ban.get("symbol"),
                    r#"symbol = "app.db.session""#,
                ));
            }
            let ban = Ban {
                symbol,
                instead: required("instead")?.value,
                id: optional("id").map(|id| self.string(id, r#"id = "no-moment""#)).transpose()?,
                minutes: optional("minutes").map(|it| self.duration(it, "minutes = 10")).transpose()?,
            };
            self.bans.push(ban);
        }
        Ok(())
    }

    fn table<'a>(&self, node: &'a Node, example: &str) -> Result<&'a [(String, Node)]> {
        match &node.value {
            Value::Table(entries) => Ok(entries),
            _ => Err(self.expected("a table", node, example)),
        }
    }

    fn strings(&self, node: &Node, example: &str) -> Result<Vec<Located>> {
        match &node.value {
            Value::List(items) => items.iter().map(|item| self.string(item, example)).collect(),
            _ => Err(self.expected("a list of strings", node, example)),
        }
    }

    fn string(&self, node: &Node, example: &str) -> Result<Located> {
        match node.text().map(str::trim) {
            Some("") => Err(self.expected("a string that is not empty", node, example)),
            Some(text) => Ok(Located { value: text.to_owned(), range: node.range.clone() }),
            None => Err(self.expected("a string", node, example)),
        }
    }

    fn duration(&self, node: &Node, example: &str) -> Result<f64> {
        match node.value {
            Value::Number(minutes) if minutes > 0.0 && minutes <= 100_000.0 => Ok(minutes),
            _ => Err(self.expected("a number of minutes, above 0 and at most 100000", node, example)),
        }
    }

    fn patterns(&self, located: &[Located]) -> Result<Patterns> {
        let patterns: Vec<&str> = located.iter().map(|pattern| pattern.value.as_str()).collect();
        Patterns::new(paths::parent(self.path.as_deref().unwrap_or_default()), &patterns)
            .map_err(|(index, error)| self.error_at(&located[index], error))
    }

    fn unknown(&self, key: &str, node: &Node, known: &[&str]) -> InputError {
        let error = InputError::new(format!("unknown key `{key}`"))
            .help(format!("the keys here are {}", known.join(", ")))
            .suggest(key, known.iter().copied());
        self.error_at(&key_of(key, node), error)
    }

    fn expected(&self, what: &str, node: &Node, example: &str) -> InputError {
        self.error(format!("expected {what}"), node).help(format!("for example: {example}"))
    }

    fn error(&self, message: String, node: &Node) -> InputError {
        InputError::new(message).at(&self.shown_path, &self.text, node.range.clone())
    }
}

fn key_of(key: &str, node: &Node) -> Located {
    Located { value: key.to_owned(), range: node.key_range.clone() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_published_schema_has_the_keys_that_are_accepted() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/oldhabits.schema.json");
        let schema: serde_json::Value =
            serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap();
        let keys =
            |pointer: &str| Vec::from_iter(schema.pointer(pointer).unwrap().as_object().unwrap().keys());
        assert_eq!(keys("/properties"), KEYS);
        assert_eq!(keys("/properties/ban/items/properties"), BAN_KEYS);
        assert_eq!(keys("/properties/zones/properties"), Zone::ALL.map(Zone::name));
    }
}
