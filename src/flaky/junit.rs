//! Reads JUnit XML as it is written. A document's own entities are never expanded.

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

/// More of a failure's text is not kept.
const MAX_TEXT: usize = 8000;

#[derive(Debug, Default)]
pub struct Report {
    /// The name of its outermost element, such as `vitest tests`.
    pub name: String,
    pub suites: Vec<Suite>,
}

#[derive(Debug, Default)]
pub struct Suite {
    pub name: String,
    pub file: String,
    /// Playwright writes the project here.
    pub hostname: String,
    pub cases: Vec<Case>,
}

#[derive(Debug, Default)]
pub struct Case {
    pub classname: String,
    pub name: String,
    pub file: String,
    pub is_skipped: bool,
    /// Why the last try failed.
    pub failure: Option<Failure>,
    /// Why the tries before it did.
    pub earlier: Vec<Failure>,
}

#[derive(Debug, Default, Clone)]
pub struct Failure {
    pub message: String,
    pub text: String,
}

pub fn parse(xml: &str) -> Result<Report, String> {
    let mut reader = Reader::from_str(xml);
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().allow_dangling_amp = true;
    let mut parser = Parser::default();
    let line =
        |at: u64| memchr::memchr_iter(b'\n', &xml.as_bytes()[..xml.len().min(at as usize)]).count() + 1;
    loop {
        let event = reader.read_event().map_err(|error| match error {
            quick_xml::Error::Syntax(_) if parser.has_root => {
                format!("it is truncated at line {}", line(reader.error_position()))
            }
            _ => format!("it is not well-formed XML: {error} (line {})", line(reader.error_position())),
        })?;
        match event {
            Event::Start(element) => parser.start(&element)?,
            Event::End(_) => parser.end(),
            Event::Text(text) => parser.text(&text.xml10_content()),
            Event::CData(text) => parser.text(&text.xml10_content()),
            Event::GeneralRef(name) => parser.text(&unescaped(&format!("&{};", name.xml10_content()))),
            Event::Eof => return parser.finish(xml),
            _ => {}
        }
    }
}

#[derive(Default)]
struct Parser {
    report: Report,
    has_root: bool,
    /// The names of the open elements.
    open: Vec<String>,
    suites: Vec<Suite>,
    case: Option<Case>,
    failure: Option<Failure>,
}

impl Parser {
    fn start(&mut self, element: &BytesStart) -> Result<(), String> {
        let tag = element.name().0;
        let attribute = |name: &str| {
            let found = element.attributes().flatten().find(|attribute| attribute.key.0 == name);
            found.map(|attribute| unescaped(&attribute.value)).unwrap_or_default()
        };
        if !std::mem::replace(&mut self.has_root, true) {
            if !matches!(tag, "testsuites" | "testsuite") {
                return Err(format!("it is no JUnit report: it starts with <{tag}>, not <testsuites>"));
            }
            self.report.name = attribute("name");
        }
        match (tag, &mut self.case) {
            ("testsuite" | "testsuites", None) => self.suites.push(Suite {
                name: attribute("name"),
                file: attribute("file"),
                hostname: attribute("hostname"),
                cases: Vec::new(),
            }),
            ("testcase", None) => {
                let (classname, name, file) = (attribute("classname"), attribute("name"), attribute("file"));
                self.case = Some(Case { classname, name, file, ..Case::default() });
            }
            ("skipped", Some(case)) => case.is_skipped = true,
            (_, Some(_)) if is_failure(tag) => {
                self.failure = Some(Failure { message: attribute("message"), text: String::new() })
            }
            _ => {}
        }
        self.open.push(tag.to_owned());
        Ok(())
    }

    fn text(&mut self, text: &str) {
        let is_output = self.open.last().is_some_and(|tag| tag.starts_with("system-"));
        if let Some(failure) = self.failure.as_mut().filter(|_| !is_output) {
            failure.text.push_str(text);
        }
    }

    fn end(&mut self) {
        let tag = self.open.pop().unwrap_or_default();
        match (tag.as_str(), &mut self.case) {
            ("testsuite" | "testsuites", None) => self.report.suites.extend(self.suites.pop()),
            ("testcase", Some(_)) => {
                self.suites.last_mut().into_iter().for_each(|it| it.cases.extend(self.case.take()))
            }
            // Vitest writes one `failure` for each try of a test that never passes. They count as one.
            ("failure" | "error", Some(case)) => {
                case.failure = case.failure.take().or(self.failure.take().map(shortened))
            }
            (_, Some(case)) if is_failure(&tag) => case.earlier.extend(self.failure.take().map(shortened)),
            _ => {}
        }
    }

    fn finish(self, xml: &str) -> Result<Report, String> {
        match self.open.last() {
            Some(tag) => Err(format!("it is truncated: it ends inside <{tag}>")),
            None if xml.trim().is_empty() => Err("it is empty".to_owned()),
            None if !self.has_root => Err("it is not XML".to_owned()),
            None => Ok(self.report),
        }
    }
}

fn is_failure(tag: &str) -> bool {
    matches!(tag, "failure" | "error" | "flakyFailure" | "flakyError" | "rerunFailure" | "rerunError")
}

/// Keeps both ends of a long text: Jest puts the error first, and pytest last.
fn shortened(Failure { message, mut text }: Failure) -> Failure {
    if text.len() > MAX_TEXT {
        let middle =
            text.floor_char_boundary(MAX_TEXT / 2)..text.floor_char_boundary(text.len() - MAX_TEXT / 2);
        text.replace_range(middle, "\n");
    }
    let plain = |text: &str| anstream::adapter::strip_str(text).to_string();
    Failure { message: plain(&message), text: plain(&text) }
}

/// Resolves XML's own five entities and character references. Any other stays as it is written.
fn unescaped(raw: &str) -> String {
    let piece = |piece: &str| {
        let (text, reference) = piece.split_at(piece.rfind('&').unwrap_or(piece.len()));
        format!("{text}{}", unescape(reference).unwrap_or(reference.into()))
    };
    raw.split_inclusive(';').map(piece).collect()
}
