//! How much a habit matters in each part of a project.

use serde::Serialize;

use super::Config;
use crate::workspace::{is_test, paths};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Zone {
    /// API, database and business code.
    Strict,
    /// Components, tests and whatever else.
    Pragmatic,
    /// Scripts and examples.
    Loose,
}

const STRICT: &str = "api apis auth billing controllers core crud database db domain endpoints handlers models \
    payments repositories routers routes schemas serializers server services views";
const PRAGMATIC: &str = "components hooks ui";
const LOOSE: &str = "bench benches benchmarks demo demos doc docs docs_src example examples notebooks playground \
    samples sandbox script scripts stories";

impl Zone {
    pub const ALL: [Self; 3] = [Self::Strict, Self::Pragmatic, Self::Loose];

    pub fn name(self) -> &'static str {
        match self {
            Self::Strict => "strict",
            Self::Pragmatic => "pragmatic",
            Self::Loose => "loose",
        }
    }
}

impl Config {
    /// The zone whose pattern is the most specific, else the one that the path's names suggest.
    pub(in crate::workspace) fn zone(&self, path: &str) -> Zone {
        let stated = self.zones.iter().filter_map(|(zone, patterns)| Some((patterns.depth(path)?, *zone)));
        stated.max_by_key(|(depth, _)| *depth).map_or_else(|| by_name(path), |(_, zone)| zone)
    }
}

fn by_name(path: &str) -> Zone {
    let is_in = |names: &str, name: &str| names.contains(name) && names.split(' ').any(|it| it == name);
    let folders = || paths::parent(path).split('/');
    // Under `src`, `docs` or `samples` is a feature of the product.
    let mut outside_source = folders().take_while(|name| *name != "src");
    if outside_source.any(|name| is_in(LOOSE, name))
        || folders().any(|name| matches!(name, "scripts" | "examples"))
        || path.contains(".stories.")
    {
        return Zone::Loose;
    }
    if is_test(path) || path.ends_with("sx") {
        return Zone::Pragmatic;
    }
    let stem = paths::file_name(path).split('.').next().unwrap_or_default();
    let mut names = std::iter::once(stem).chain(folders().rev());
    match names.find(|name| is_in(STRICT, name) || is_in(PRAGMATIC, name)) {
        Some(name) if is_in(STRICT, name) => Zone::Strict,
        _ => Zone::Pragmatic,
    }
}
