//! What the built-ins, `asyncio` and the mocking libraries do with their arguments.

use super::mock::Flavour;
use super::run::Run;
use super::values::{Arguments, Value};
use crate::syntax::Node;

/// What pytest-mock's fixture and pytest's own are called in a run.
pub const MOCKER: &str = "mocker";
pub const MONKEYPATCH: &str = "monkeypatch";

/// Calls whose results are plain data, by the start of their names.
const MAKES_DATA: &[&str] = &["datetime.", "decimal.", "json.", "time.", "uuid."];

impl<'a> Run<'a> {
    pub fn call_library(&mut self, path: &str, arguments: Arguments<'a>, call: Node<'a>) -> Value<'a> {
        let mut modules = ["unittest.mock.", "mock.mock.", "mock.", "mocker."].into_iter();
        if let Some(name) = modules.find_map(|module| path.strip_prefix(module)) {
            return self.call_mock_library(name, path.starts_with(MOCKER), &arguments, call);
        }
        let first = arguments.at(0);
        match path {
            "monkeypatch.setattr" if arguments.get(2, "value").is_none() => {
                let (owner, name) = self.dotted_target(&first, call);
                self.set_member(&owner, &name, arguments.at(1));
                Value::None
            }
            "monkeypatch.setattr" | "setattr" => {
                match (arguments.at(1).text(), first.plain()) {
                    (Some(name), owner) => {
                        self.set_member(owner, &name, arguments.get(2, "value").cloned().unwrap_or_default())
                    }
                    (None, Value::Mock(id)) => self.obscure(*id),
                    (None, _) => {}
                }
                Value::None
            }
            "monkeypatch.setitem" => {
                self.add_entry(&first, arguments.at(1), arguments.at(2));
                Value::None
            }
            "monkeypatch.context" | "pytest.MonkeyPatch" | "pytest.MonkeyPatch.context" => {
                Value::Library(MONKEYPATCH.into())
            }
            "asyncio.run"
            | "asyncio.wait_for"
            | "asyncio.shield"
            | "asyncio.create_task"
            | "asyncio.ensure_future" => {
                let result = self.wait_for(first, call.argument(0).unwrap_or(call));
                if path == "asyncio.run" { result } else { result.pending() }
            }
            // Loops and task groups offer the module's own functions.
            "asyncio.TaskGroup"
            | "asyncio.Runner"
            | "asyncio.get_event_loop"
            | "asyncio.get_running_loop" => Value::Library("asyncio".into()),
            "asyncio.gather" => {
                let awaited =
                    arguments.positional.into_iter().map(|value| self.wait_for(value, call)).collect();
                self.list((!arguments.is_open).then_some(awaited)).pending()
            }
            "anyio.run" | "trio.run" => {
                let positional = arguments.positional.into_iter().skip(1).collect();
                let coroutine = self.call(&first, Arguments { positional, ..Arguments::default() }, call);
                self.wait_for(coroutine, call)
            }
            "inspect.isawaitable" | "inspect.iscoroutine" | "asyncio.iscoroutine" => {
                self.is_awaitable(&first).into()
            }
            "inspect.iscoroutinefunction" | "asyncio.iscoroutinefunction" => match *first.plain() {
                Value::Mock(id) if self.is_modelled(id) => Value::Bool(!self.is_synchronous(id)),
                _ => Value::Unknown,
            },
            "typing.cast" => arguments.at(1),
            "types.SimpleNamespace" => {
                let id = self.allocate();
                arguments.keywords.into_iter().for_each(|(name, value)| self.store(id, &name, value));
                Value::Object(id, None)
            }
            _ if is_exception(path) => Value::Exception(path.rsplit('.').next().unwrap_or(path).into()),
            _ if refuses(path, &arguments) => self.raise("ValueError JSONDecodeError".into()),
            _ if !path.contains('.') => self.call_built_in(path, &arguments),
            _ if sounds_awaitable(path) || path.ends_with("Field") || path.ends_with("Attr") => {
                Value::Unknown
            }
            _ if is_class(path) || MAKES_DATA.iter().any(|module| path.starts_with(module)) => Value::Data,
            _ => Value::Unknown,
        }
    }

    fn call_mock_library(
        &mut self,
        name: &str,
        starts: bool,
        arguments: &Arguments<'a>,
        call: Node<'a>,
    ) -> Value<'a> {
        let flavour = match name {
            "Mock" | "NonCallableMock" => Flavour::Plain,
            "MagicMock" | "NonCallableMagicMock" => Flavour::Magic,
            "AsyncMock" => Flavour::Async,
            "create_autospec" => Flavour::Opaque,
            "stub" => return self.new_mock(Flavour::Magic, call, &Arguments::default()),
            _ => {
                let Some(patch) = self.patch(name, arguments, call) else { return Value::Unknown };
                return if starts { self.start(&patch) } else { Value::Patcher(patch) };
            }
        };
        self.new_mock(flavour, call, arguments)
    }

    fn call_built_in(&mut self, name: &str, arguments: &Arguments<'a>) -> Value<'a> {
        let first = arguments.at(0).plain().clone();
        let items = if *arguments == Arguments::default() { Some(Vec::new()) } else { self.items(&first) };
        match (name, &first) {
            ("list" | "tuple" | "set" | "frozenset" | "sorted", _) => self.list(items),
            ("dict", _) => {
                let given =
                    if arguments.positional.is_empty() { Some(Vec::new()) } else { self.entries(&first) };
                let named =
                    arguments.keywords.iter().map(|(key, value)| (Value::Text(key.clone()), value.clone()));
                let is_plain = !arguments.is_open && !matches!(first, Value::List(_));
                self.dict(given.filter(|_| is_plain).map(|given| given.into_iter().chain(named).collect()))
            }
            ("enumerate", _) => {
                let pairs = items.map(|items| {
                    items.into_iter().map(|item| self.list(Some(vec![Value::Data, item]))).collect()
                });
                self.list(pairs)
            }
            ("zip", _) => {
                let pairs =
                    items.zip(self.items(&arguments.at(1))).filter(|_| arguments.positional.len() == 2);
                let pairs = pairs
                    .map(|(a, b)| a.into_iter().zip(b).map(|(a, b)| self.list(Some(vec![a, b]))).collect());
                self.list(pairs)
            }
            ("range", _) => {
                let numbers = match (&first, arguments.positional.get(1).map(Value::plain)) {
                    (&Value::Int(end), None) => Some(0..end),
                    (&Value::Int(start), Some(&Value::Int(end))) => Some(start..end),
                    _ => None,
                };
                let step = if let Value::Int(step @ 1..) = arguments.at(2) { step as usize } else { 1 };
                self.list(numbers.map(|numbers| numbers.step_by(step).take(20).map(Value::Int).collect()))
            }
            ("len", _) => items.map_or(Value::Data, |items| Value::Int(items.len() as i64)),
            ("bool", _) => self.truth(&first).into(),
            ("getattr", _) => {
                arguments.at(1).text().map_or(Value::Unknown, |name| self.member(&first, &name))
            }
            ("callable" | "hasattr", Value::Mock(id)) if self.is_modelled(*id) => {
                Value::Bool(!arguments.at(1).text().is_some_and(|name| name.starts_with("__")))
            }
            ("isinstance", _) => self.is_instance(&first, &arguments.at(1)).into(),
            ("str", Value::Text(_)) => first.clone(),
            ("str" | "int" | "float" | "bytes" | "object", _) => Value::Data,
            _ => Value::Unknown,
        }
    }

    fn is_instance(&self, value: &Value<'a>, class: &Value<'a>) -> Option<bool> {
        match (value, class) {
            (_, Value::List(_)) => {
                let answers: Option<Vec<bool>> =
                    self.items(class)?.iter().map(|class| self.is_instance(value, class)).collect();
                Some(answers?.contains(&true))
            }
            (_, Value::Library(name)) if name.ends_with("Awaitable") => self.is_awaitable(value),
            (Value::Mock(id), Value::Library(name))
                if !name.contains("abc.") && !name.contains("typing.") =>
            {
                self.is_modelled(*id).then(|| name.ends_with("Mock"))
            }
            (_, Value::Class(class))
                if class.field("superclasses").is_some_and(|bases| bases.mentions("Protocol")) =>
            {
                None
            }
            (Value::Mock(id), Value::Class(_)) => self.is_modelled(*id).then_some(false),
            (Value::Object(_, Some(own)), Value::Class(class)) => {
                Some(self.index.classes(*own).contains(class))
            }
            (Value::Text(_), Value::Library(name)) if &**name == "str" => Some(true),
            (Value::None, _) => Some(false),
            _ => None,
        }
    }

    /// A method of a mock, a patcher, a collection or an event loop. Nothing for any other.
    pub fn library_method(
        &mut self,
        owner: &Value<'a>,
        name: &str,
        arguments: &Arguments<'a>,
        call: Node<'a>,
    ) -> Option<Value<'a>> {
        let first = arguments.at(0);
        Some(match (owner, name) {
            (Value::Mock(id), _) => return self.mock_method(*id, name, arguments),
            (Value::Patcher(patch), "start" | "__enter__") => self.start(patch),
            (Value::Patcher(patch), "stop" | "__exit__") => {
                self.stop(patch);
                Value::None
            }
            (_, "enter_context" | "enterContext") => self.enter(&first, false, call),
            (Value::Unknown | Value::Library(_), "run_until_complete") => {
                self.wait_for(first, call.argument(0)?)
            }
            (Value::List(_), "append" | "add") => {
                self.add_entry(owner, Value::None, first);
                Value::None
            }
            (Value::Dict(_), "get") => {
                self.item(owner, &first).or(arguments.positional.get(1).cloned()).unwrap_or(Value::None)
            }
            (Value::Dict(_), "setdefault") => self.item(owner, &first).unwrap_or_else(|| {
                self.add_entry(owner, first, arguments.at(1));
                arguments.at(1)
            }),
            (Value::Dict(id), "update") => {
                let added = self.call_built_in("dict", arguments);
                let entries = self.entries(owner).zip(self.entries(&added));
                self.set_entries(*id, entries.map(|(old, new)| [old, new].concat()));
                Value::None
            }
            // A coroutine is run here when it is made, but one that is closed never was.
            (Value::Pending(_), "close") => {
                self.awaited.clear();
                Value::None
            }
            (Value::Dict(_), "keys" | "values" | "items") => {
                let entries = self.entries(owner);
                let view = |(key, value)| match name {
                    "keys" => key,
                    "values" => value,
                    _ => self.list(Some(vec![key, value])),
                };
                let items = entries.map(|entries| entries.into_iter().map(view).collect());
                self.list(items)
            }
            (Value::List(id) | Value::Dict(id), _) => {
                self.set_entries(*id, None);
                Value::Unknown
            }
            (Value::Text(text), _) => match (name, first.text()) {
                ("strip", None) => Value::Text(text.trim().into()),
                ("lower", _) => Value::Text(text.to_lowercase().into()),
                ("upper", _) => Value::Text(text.to_uppercase().into()),
                ("startswith", Some(part)) => Value::Bool(text.starts_with(&*part)),
                ("endswith", Some(part)) => Value::Bool(text.ends_with(&*part)),
                _ => Value::Data,
            },
            _ => return None,
        })
    }
}

/// Whether a parser is given a text that it cannot read, as in a test of bad input.
fn refuses(path: &str, arguments: &Arguments) -> bool {
    let [Value::Text(text)] = &arguments.positional[..] else { return false };
    let text = text.trim();
    match path {
        _ if !arguments.keywords.is_empty() => false,
        "uuid.UUID" => {
            text.trim_start_matches("urn:uuid:").chars().filter(char::is_ascii_hexdigit).count() != 32
        }
        "int" => text.replace('_', "").parse::<i128>().is_err(),
        "float" => text.replace('_', "").parse::<f64>().is_err(),
        // Escapes are not read here, so only the first character is judged.
        "json.loads" => text.starts_with(char::is_alphabetic) && !matches!(text, "null" | "true" | "false"),
        _ => path.ends_with(".fromisoformat") && !text.starts_with(|c: char| c.is_ascii_digit()),
    }
}

pub fn is_class(path: &str) -> bool {
    let name = path.rsplit('.').next().unwrap_or(path);
    name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase)
}

pub fn is_exception(path: &str) -> bool {
    ["Error", "Exception", "Exit", "Interrupt", "Iteration", "Timeout"]
        .iter()
        .any(|ending| path.ends_with(ending))
}

/// Whether the instances of a library's class may be awaitable.
pub fn sounds_awaitable(path: &str) -> bool {
    ["Future", "Task", "Await", "Coroutine", "Deferred", "Mock", "Redis"]
        .iter()
        .any(|word| path.contains(word))
}
