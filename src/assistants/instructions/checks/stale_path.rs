//! `context/stale-path`: a path that is gone.
//!
//! Most words with a slash are no path of the project, so a missing one is reported only on evidence.

use rustc_hash::FxHashMap;

use super::super::document::{Block, Kind};
use super::super::files::InstructionFile;
use super::super::language::Attitude;
use super::super::passages;
use super::{Check, has_word, tree_diagram};
use crate::model::{Finding, Severity};
use crate::workspace::paths;

const ENDINGS: &str = "py pyi ts tsx mts cts js jsx mjs cjs vue svelte json jsonc yaml yml toml ini cfg md mdx mdc rst txt \
    sh sql css scss html prisma graphql proto go rs tf";
/// Endings that a file swaps when it is converted.
const KINDRED: [&str; 4] = ["ts tsx mts cts js jsx mjs cjs", "yaml yml", "md mdx rst", "css scss"];
const OUTPUT: &str =
    "dist build out target coverage htmlcov node_modules tmp temp logs generated gen venv .venv .next .cache";
const PLACEHOLDERS: &str = "foo bar baz xxx xyz xx nnnn yyyy example sample my your some something whatever name filename placeholder";
/// These make a placeholder of "name", as in `toolname`.
const NAMED: &str =
    "tool module feature app component service model package plugin provider test class project";
/// The sentence tells where to put things, so a folder comes into being with the first of them.
const STORING: &str = "go goes store define keep belong belongs";
/// The sentence itself says that the path is not there.
const ABSENT: &str = "removed deleted formerly previously renamed moved gone longer was were gitignored ignored untracked exists present optional";
/// The sentence may be about a file that is yet to be made, or that is only an illustration.
const HYPOTHETICAL: &str = "e.g eg example examples like such create creates creating generate generates generated \
    write writes written output outputs produces emits built saved save commits copy put place if would will no not never \
    don't avoid bad wrong good instead named naming becomes ❌ ✅ upstream repo repository github branch branches";

pub fn run(check: &Check) -> Vec<Finding> {
    if check.files().next().is_none() {
        return Vec::new();
    }
    let index = Index::new(check);
    let mut findings = Vec::new();
    for (file, block) in
        check.files().flat_map(|file| file.document.blocks.iter().map(move |block| (file, block)))
    {
        if block.is_code() {
            findings.extend(tree_diagram::run(check, file, block));
            continue;
        }
        let mut reported = Vec::new();
        for (offset, written, is_link) in candidates(block) {
            let Some(path) = clean(&written, is_link) else { continue };
            let place = (block.line_at(offset), paths::file_name(path.trim_end_matches('/')).to_owned());
            if let Some(why) =
                index.fault(file, block, offset, path, is_link).filter(|_| !reported.contains(&place))
            {
                let mut finding = check.finding(file, place.0, path, format!("`{path}` does not exist{why}"));
                let is_destination = !has_ending(path) && has_word(&block.words_before(offset), STORING);
                if why.is_empty() && !is_link && (is_destination || is_from_example(file, &place.1)) {
                    finding.severity = Severity::Note;
                }
                findings.push(finding);
                reported.push(place);
            }
        }
    }
    findings
}

/// Whether a comment in one of the file's examples has this file name, which may then be made up.
fn is_from_example(file: &InstructionFile, name: &str) -> bool {
    let mut lines =
        file.document.blocks.iter().filter(|block| block.is_code()).flat_map(|block| block.text.lines());
    has_ending(name) && lines.any(|line| line.trim_start().starts_with(['#', '/']) && line.contains(name))
}

/// Link targets, code spans and the words of prose with a slash and a file's ending.
fn candidates(block: &Block) -> Vec<(usize, String, bool)> {
    let decode = |target: &str| percent_encoding::percent_decode_str(target).decode_utf8_lossy().into_owned();
    let links = block.links.iter().map(|(offset, target)| (*offset, decode(target), true));
    // A link's text is a label; its target says where the file is.
    let is_label = |offset: usize| block.links.iter().any(|link| offset == link.0 || offset == link.0 + 1);
    let spans =
        block.spans().filter(|span| !is_label(span.0)).map(|(offset, span)| (offset, span.to_owned(), false));
    let words = block.text.match_indices('/').filter_map(|(slash, _)| {
        let start = block.text[..slash].rfind([' ', '\n', '\t', '(']).map_or(0, |at| at + 1);
        let word = block.text[start..].split_whitespace().next()?.trim_end_matches(['.', ',', ';', ':', ')']);
        let is_prose = block.text[..start].matches('`').count().is_multiple_of(2)
            && !word.contains('`')
            && !is_label(start);
        (is_prose && word.find('/') == Some(slash - start) && has_ending(word))
            .then(|| (start, word.to_owned(), false))
    });
    links.chain(spans).chain(words).collect()
}

/// The path in a text, without a line number, an anchor or a final wildcard.
fn clean(written: &str, is_link: bool) -> Option<&str> {
    if written.contains("://") || written.starts_with("mailto:") {
        return None;
    }
    let path = written.split(['#', ':', '?']).next()?;
    let path = path
        .find("/*")
        .filter(|&at| !path[at + 1..].trim_start_matches(['*', '/']).contains('/'))
        .map_or(path, |at| &path[..=at]);
    let is_plain =
        path.chars().all(|c| c.is_alphanumeric() || "/._-()[]+".contains(c) || is_link && c == ' ');
    let is_path = is_plain
        && !path.starts_with(['/', '-'])
        && !path.ends_with([')', '.'])
        && (path.contains('/') || has_ending(path));
    (is_path && !is_placeholder(path)).then_some(path)
}

pub fn is_placeholder(text: &str) -> bool {
    let mut words = text.split(['/', '.', '_', '-', ':']);
    text.contains(['<', '>', '{', '}', '$', '*', '…'])
        || text.contains("...")
        || text.contains("path/to")
        || text.contains("YYYY")
        || words.any(|word| {
            let is_mine = ["my", "My", "your", "Your"]
                .iter()
                .any(|mine| word.strip_prefix(mine).is_some_and(|rest| rest.starts_with(char::is_uppercase)));
            is_mine
                || word.ends_with("Name")
                || word.strip_suffix("name").is_some_and(|thing| NAMED.split(' ').any(|it| it == thing))
                || word == "X"
                || PLACEHOLDERS.split(' ').any(|listed| listed.eq_ignore_ascii_case(word))
        })
}

/// Whether a build, a test run or each developer makes it.
pub fn is_made_locally(path: &str) -> bool {
    path.contains(".local")
        || path.split('/').any(|part| part.starts_with(".env") || OUTPUT.split(' ').any(|name| name == part))
}

fn has_ending(path: &str) -> bool {
    let (stem, ending) = paths::file_name(path).rsplit_once('.').unwrap_or_default();
    !stem.is_empty() && ENDINGS.split_whitespace().any(|known| known == ending)
}

/// A name without its endings, its case and its separators.
fn skeleton(name: &str) -> String {
    let stem = name.trim_start_matches('.').split('.').next().unwrap_or_default();
    stem.chars().filter(|c| !matches!(c, '-' | '_')).flat_map(char::to_lowercase).collect()
}

/// Every file and folder of the project, by the skeleton of its name.
struct Index<'a> {
    check: &'a Check<'a>,
    by_name: FxHashMap<String, Vec<&'a str>>,
}

impl<'a> Index<'a> {
    fn new(check: &'a Check<'a>) -> Self {
        let mut by_name: FxHashMap<String, Vec<&str>> = FxHashMap::default();
        let mut previous = "";
        for file in check.workspace.files() {
            // The files are in order, so a folder is new unless it holds the one before.
            for path in paths::upwards(file).take_while(|path| paths::within(path, previous).is_none()) {
                by_name.entry(skeleton(paths::file_name(path))).or_default().push(path);
            }
            previous = file;
        }
        Self { check, by_name }
    }

    /// Why the path is taken to be stale, as the end of a sentence.
    fn fault(
        &self,
        file: &InstructionFile,
        block: &Block,
        offset: usize,
        written: &str,
        is_link: bool,
    ) -> Option<String> {
        let workspace = self.check.workspace;
        let tail = written.trim_start_matches(['.', '/']).trim_end_matches('/');
        let tail = written
            .trim_end_matches('/')
            .strip_suffix(tail)
            .filter(|dots| !dots.ends_with('.'))
            .map_or(written.trim_end_matches('/').trim_start_matches("./"), |_| tail);
        if self.ending_in(tail).next().is_some() || is_made_locally(tail) || self.is_foreign(tail) {
            return None;
        }
        let places: Vec<String> =
            self.bases(file, block).iter().filter_map(|base| paths::normalize(base, written)).collect();
        if places.is_empty()
            || places
                .iter()
                .any(|path| workspace.has_file(path) || workspace.has_dir(path) || workspace.is_unseen(path))
            || written.ends_with('/')
                && places.iter().any(|path| workspace.is_unseen(&paths::join(path, "any")))
        {
            return None;
        }
        let sentence = block.words_around(offset);
        if has_word(&sentence, ABSENT) {
            return None;
        }
        let near = places
            .iter()
            .find_map(|path| self.near(path).or_else(|| self.grown(path)))
            .or_else(|| places.iter().find_map(|path| self.moved(path)));
        // "`api.ts` or `api/`" offers both.
        if near.is_some_and(|near| {
            block.spans().any(|(_, span)| near.ends_with(span.trim_end_matches('/')) && span.ends_with('/'))
        }) {
            return None;
        }
        let hint = near.map(|near| format!("; did you mean `{near}`?"));
        if is_link {
            return Some(hint.unwrap_or_default());
        }
        let before = block.words_before(offset);
        let is_placed = matches!(
            before.split([' ', '\n', '…']).rfind(|word| !word.is_empty()),
            Some("in" | "under" | "inside" | "to")
        );
        let is_package =
            || workspace.version(&file.path, tail.split('/').next().unwrap_or_default()).is_some();
        let is_folder = written.ends_with('/') || is_placed && !tail.contains('.') && !is_package();
        // "Add `x`" names a new file, but "add it to `x`" one that exists.
        let is_new = !is_placed && has_word(&before, "add adding new");
        let in_folder = |path: &String| tail.contains('/') && workspace.has_dir(paths::parent(path));
        let is_evident = hint.is_some()
            || (has_ending(tail) || is_folder) && !tail.contains('[') && places.iter().any(in_folder);
        if is_evident && !is_new && !is_hypothetical(file, block, &sentence) {
            return Some(hint.unwrap_or_default());
        }
        let is_warned_of = has_word(&sentence, "no not never don't avoid");
        (!is_warned_of && places.iter().any(|path| self.check.was_removed(path)))
            .then(|| " any more".to_owned() + &hint.unwrap_or_default())
    }

    /// The files and folders whose path ends so. A module may be named without its ending, or with `.js` for `.ts`.
    fn ending_in(&self, tail: &str) -> impl Iterator<Item = &'a str> {
        let ends = move |path: &str| {
            path.strip_suffix(tail).is_some_and(|rest| rest.is_empty() || rest.ends_with('/'))
        };
        let named = self.by_name.get(&skeleton(paths::file_name(tail))).into_iter().flatten().copied();
        named.filter(move |path| {
            ends(path)
                || path.rsplit_once('.').is_some_and(|(stem, ending)| {
                    ends(stem)
                        && (!has_ending(tail)
                            || matches!(ending, "example" | "template" | "sample" | "dist" | "j2"))
                })
        })
    }

    /// The folders that a path may start from, the likeliest first.
    fn bases(&self, file: &InstructionFile, block: &Block) -> Vec<String> {
        let own = [paths::parent(&file.path)].into_iter().chain(paths::upwards(&file.scope.folder));
        let mut bases: Vec<String> = own.map(str::to_owned).chain(file.scope.glob_folders()).collect();
        let above = file.document.leads(block).chain(file.document.headings(block));
        let named = above
            .flat_map(Block::spans)
            .flat_map(|(_, span)| bases.iter().filter_map(move |base| paths::normalize(base, span)));
        let named: Vec<String> = named.filter(|folder| self.check.workspace.has_dir(folder)).collect();
        bases.extend(named);
        bases
    }

    /// Whether it is a Python file in a project that has none: a shared pack of rules covers many languages.
    fn is_foreign(&self, path: &str) -> bool {
        let workspace = self.check.workspace;
        path.ends_with(".py")
            && !workspace.files().iter().any(|file| file.ends_with(".py"))
            && !self.check.was_removed(path)
    }

    /// The folder that a module has become.
    fn grown(&self, path: &str) -> Option<&'a str> {
        let (stem, _) = path.rsplit_once('.').filter(|(_, ending)| has_word(ending, "py ts tsx"))?;
        let mut named = self.by_name.get(&skeleton(paths::file_name(stem)))?.iter().copied();
        named.find(|other| *other == stem)
    }

    /// The only file of this name, if it lies in the same part of the project.
    fn moved(&self, path: &str) -> Option<&'a str> {
        let name = paths::file_name(path);
        let named = self.by_name.get(&skeleton(name)).filter(|_| has_ending(path))?;
        let mut same = named.iter().copied().filter(|other| paths::file_name(other) == name);
        same.next().filter(|other| same.next().is_none() && paths::shared_depth(path, other) > 0)
    }

    /// A file of the same folder that differs only in case, separators or a kindred ending.
    fn near(&self, path: &str) -> Option<&'a str> {
        let (name, ending) = (paths::file_name(path), paths::extension(path));
        let dots = |name: &str| name.matches('.').count();
        let are_kindred = |other: &str| {
            other == ending || KINDRED.iter().any(|kin| has_word(ending, kin) && has_word(other, kin))
        };
        let mut named = self.by_name.get(&skeleton(name)).filter(|_| has_ending(path))?.iter().copied();
        named.find(|other| {
            let middle = |path: &str| {
                paths::file_name(path)
                    .split('.')
                    .skip(1)
                    .take(dots(name).saturating_sub(1))
                    .collect::<String>()
            };
            paths::parent(other) == paths::parent(path)
                && dots(paths::file_name(other)) == dots(name)
                && middle(other) == middle(path)
                && are_kindred(paths::extension(other))
        })
    }
}

fn is_hypothetical(file: &InstructionFile, block: &Block, sentence: &str) -> bool {
    let is_warned_of =
        passages::frame(&file.document, block, 0).is_some_and(|frame| frame.attitude == Attitude::Against);
    let titles = if let Kind::Row(titles) = &block.kind { titles.join(" ") } else { String::new() };
    let above = file.document.leads(block).take(1).chain(file.document.headings(block).take(1));
    let mut labels = above.map(|block| block.text.to_lowercase()).chain([titles.to_lowercase()]);
    is_warned_of
        || has_word(sentence, HYPOTHETICAL)
        || labels.any(|label| has_word(&label, "example examples e.g naming names create creating generated"))
}
