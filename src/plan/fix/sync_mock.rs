//! `MagicMock` → `AsyncMock`, for just the mock or the method that is awaited. Its other methods stay synchronous.

use super::Site;
use super::edit::{Outcome, Rewrite, UNUSUAL, ends_line, indentation, line_end};
use crate::link::Linker;
use crate::rules::mocks::{self, Fault, Usage};
use crate::rules::py::names::last_name;
use crate::syntax::Node;

pub fn rewrite<'a>(site: &Site<'a, '_>) -> Outcome {
    let faults = site.shared.faults.get_or_init(|| mocks::faults(site.linker, site.node.module));
    let faults: Vec<&Fault> =
        faults.iter().filter(|fault| fault.place.range() == site.node.range()).collect();
    let module = faults.first().ok_or(UNUSUAL)?.origin.module;
    let mut rewrite = Rewrite::of(module);
    for fault in faults {
        if fault.origin.module.path != module.path {
            return Err("its mocks are made in several files");
        }
        mend(site.linker, &mut rewrite, fault)?;
    }
    Ok(rewrite)
}

fn mend<'a>(linker: &'a Linker<'a>, rewrite: &mut Rewrite, fault: &Fault<'a>) -> Result<(), &'static str> {
    let origin = fault.origin;
    let callee = origin.callee().ok_or(UNUSUAL)?;
    let is_class = |node: &Node<'a>| {
        last_name(*node).is_some_and(|name| name.ends_with("Mock"))
            || linker.qualified(*node).is_some_and(|name| name.ends_with("Mock"))
    };
    let class = origin.keyword("new_callable").or(Some(callee)).filter(is_class);
    let is_patch = class != Some(callee) && callee.text().contains("patch");
    if class.is_none() && !is_patch {
        return Err(UNUSUAL);
    }
    // Spelled as the file spells its other mocks: `mock.AsyncMock`, `mocker.AsyncMock` or an import.
    let known = class.unwrap_or(callee).text().trim_end_matches(".object");
    let mut spell = |name: &str| match known.rsplit_once('.') {
        Some((module, _)) => Ok(format!("{module}.{name}")),
        None => rewrite.import(linker, origin, "unittest.mock", name),
    };
    let returns_mock = match fault.usage {
        Usage::Called { returns_mock } => returns_mock,
        Usage::Itself => return Err("a mock itself cannot be awaited: it needs a future or a coroutine"),
        Usage::Protocol => {
            let (class, magic) = (class.ok_or(UNUSUAL)?, spell("MagicMock")?);
            rewrite.replace(class.range(), magic);
            rewrite.release(class);
            return Ok(());
        }
    };
    let asynchronous = spell("AsyncMock")?;
    // What an `AsyncMock` returns by default has asynchronous methods, and the old result had none.
    let result = if keeps_result(fault, returns_mock) {
        format!(
            "return_value={}()",
            class.map_or_else(|| spell("MagicMock"), |class| Ok(class.text().to_owned()))?
        )
    } else {
        String::new()
    };
    if !fault.path.is_empty() {
        return set_attribute(
            rewrite,
            origin,
            &fault.path.join("."),
            &format!("{asynchronous}({result})"),
            is_patch,
        );
    }
    match class {
        Some(class) => {
            rewrite.replace(class.range(), asynchronous);
            rewrite.release(class);
        }
        None => rewrite.add_argument(origin, format!("new_callable={asynchronous}"))?,
    }
    if result.is_empty() { Ok(()) } else { rewrite.add_argument(origin, result) }
}

/// Whether the default result may be used. For a mock that tests share, the answer is the same for each of them.
fn keeps_result(fault: &Fault, returns_mock: bool) -> bool {
    if fault.place == fault.origin {
        return returns_mock
            && !fault.awaited.parent().is_some_and(|parent| parent.is("expression_statement"));
    }
    let maker = fault.origin.function().unwrap_or(fault.origin).text();
    let is_set = |setting: &&str| match fault.path.last() {
        Some(method) => maker.contains(&format!(".{method}.{setting} =")),
        None => fault.origin.keyword(setting).is_some(),
    };
    !["return_value", "side_effect"].iter().any(is_set)
}

/// Sets an attribute of the mock that `origin` makes: on the next line if it is given a name, else as an argument.
fn set_attribute(
    rewrite: &mut Rewrite,
    origin: Node,
    path: &str,
    value: &str,
    is_patch: bool,
) -> Result<(), &'static str> {
    let statement = origin.statement();
    let assignment = origin.parent().filter(|it| it.is("assignment") && it.parent() == Some(statement));
    let target = assignment.and_then(|it| it.field("left")).filter(|_| !is_patch && ends_line(statement));
    // Keywords such as `**{"get.return_value": 1}` would be lost if the attribute were replaced afterwards.
    let is_configured =
        origin.field("arguments").is_some_and(|list| list.child_of_kind("dictionary_splat").is_some());
    match target.zip(indentation(statement)).filter(|_| !is_configured) {
        Some((target, indent)) => {
            let line = format!("\n{indent}{}.{path} = {value}", target.text());
            rewrite.insert(line_end(&origin.module.text, statement.end()), line);
            Ok(())
        }
        None if path.contains('.') => rewrite.add_argument(origin, format!("**{{\"{path}\": {value}}}")),
        None => rewrite.add_argument(origin, format!("{path}={value}")),
    }
}
