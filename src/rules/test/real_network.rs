//! `test/real-network`: a request to a host on the internet.

use std::net::Ipv4Addr;

use super::suite::{Block, arranged, chain, mocked_modules};
use crate::rules::{Context, Hit};
use crate::syntax::{Bound, Match, Node};

/// A call is looked at if it spells out its address or its library, as the rule's triggers ask.
const SIGNS: &[&str] = &[
    "http://",
    "https://",
    "requests.",
    "httpx.",
    "urlopen(",
    "fetch(",
    "axios",
    "got(",
    "got.",
    "ky(",
    "ky.",
    "superagent",
];
const VERBS: &[&str] = &["get", "post", "put", "patch", "delete", "head", "options", "request", "stream"];
/// What sends a request when it is called.
const SENDERS: &[&str] = &[
    "fetch",
    "globalThis.fetch",
    "window.fetch",
    "node-fetch",
    "cross-fetch",
    "cross-fetch.fetch",
    "undici.fetch",
    "axios",
    "got",
    "ky",
    "cy.visit",
    "urllib.request.urlopen",
    "urllib.request.urlretrieve",
];
/// What has a method for each verb.
const CLIENTS: &[&str] = &[
    "requests",
    "requests.Session()",
    "requests.session()",
    "httpx",
    "httpx.Client()",
    "httpx.AsyncClient()",
    "aiohttp",
    "aiohttp.ClientSession()",
    "urllib3",
    "urllib3.PoolManager()",
    "axios",
    "axios.create()",
    "got",
    "ky",
    "superagent",
    "undici",
    "http",
    "https",
    "cy",
];
const PYTHON_MOCKS: &[&str] = &[
    "responses.",
    "responses:",
    "responses)",
    "responses,",
    "respx",
    "requests_mock",
    "httpx_mock",
    "httpretty",
    "httmock",
    "aioresponses",
    "pook",
    "mocket",
    "vcr",
    "cassette",
    "MockTransport",
    ".mount(",
    "block_network",
    "disable_socket",
    "mock_aws",
];
const SCRIPT_MOCKS: &[&str] = &[
    "nock",
    "msw",
    "setupServer",
    "etchMock",
    "fetch-mock",
    "ockFetch",
    "MockAdapter",
    "MockAgent",
    "Polly",
    "intercept(",
    ".route(",
    "routeFromHAR",
    ".fetch =",
    "\"fetch\"",
    "'fetch'",
    "spyOn(axios",
    "stub(axios",
    "spyOn(http",
];

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(call) = found.get("finding").filter(|call| SIGNS.iter().any(|sign| call.text().contains(sign)))
    else {
        return;
    };
    let Some(base) = base_url(cx, call) else { return request(cx, call, None) };
    // The requests of a client with a base address name no host themselves.
    let holder = call.ancestor(&["assignment", "variable_declarator", "as_pattern"]);
    let name = holder.and_then(|it| it.field("left").or(it.field("name")).or(it.field("alias")));
    let scope = call.function().unwrap_or(cx.module.root());
    for word in name.into_iter().flat_map(|name| scope.find(name.text())) {
        if let Some(call) = word.parent().and_then(Node::parent).filter(|it| it.is_call()) {
            request(cx, call, Some(&base));
        }
    }
}

fn base_url<'a>(cx: &Context<'a>, call: Node<'a>) -> Option<String> {
    let url = call.keyword("base_url").or_else(|| call.argument(0)?.property("baseURL"))?;
    url.string().filter(|_| cx.linker.value(call).is_some_and(|client| client.is(CLIENTS)))
}

fn request<'a>(cx: &Context<'a>, call: Node<'a>, base: Option<&str>) {
    let options = call.argument(0).and_then(|options| options.property("url"));
    let urls = call.keyword("url").into_iter().chain(options).chain(call.arguments().take(2));
    let address = urls.filter_map(|url| address(cx, url, 4)).find(|text| text.starts_with("http"));
    let Some(host) = address.as_deref().or(base).and_then(outside_host) else { return };
    let Some((library, test)) = sender(cx, call).zip(Block::running(cx.linker, call)) else { return };
    let is_mocked = if cx.module.is_python() {
        // `patch("app.requests.get")`, `setattr(httpx, …)`.
        let package = library.split('.').next().unwrap_or_default();
        let patches = ["\"{}.", "'{}.", ".{}.", ".{}\"", "({},", "object({}.", "setattr({}.", "urlopen\""];
        let patches = patches.map(|pattern| pattern.replace("{}", package));
        let signs: Vec<&str> =
            patches.iter().map(String::as_str).chain(PYTHON_MOCKS.iter().copied()).collect();
        arranged(cx.linker, test, &signs)
    } else {
        mocked_modules(cx.linker, cx.module).iter().any(|module| library.starts_with(module))
            || arranged(cx.linker, test, SCRIPT_MOCKS)
    };
    if !is_mocked {
        let message = format!("sends a real request to `{host}`; mock it, or serve it on loopback");
        cx.report(Hit::at(call).message(message).category("network"));
    }
}

/// The library by which `call` sends a request, if it does.
fn sender<'a>(cx: &Context<'a>, call: Node<'a>) -> Option<String> {
    let callee = call.callee()?;
    let value = cx.linker.value(callee);
    if let Some(function) = value.as_ref().filter(|value| value.is(SENDERS)) {
        return function.library().map(str::to_owned);
    }
    let (receiver, method) = callee.member()?;
    if let Some(Bound::Parameter { .. }) = chain(receiver).0.binding().map(|binding| binding.bound)
        && cx.module.text.contains("playwright")
    {
        let is_playwrights =
            method == "goto" || receiver.text().ends_with("request") && VERBS.contains(&method);
        return is_playwrights.then(|| "playwright".to_owned());
    }
    let client = cx.linker.value(receiver).filter(|client| client.is(CLIENTS) && VERBS.contains(&method))?;
    // A client that is only known by its annotation, or that has a transport, may go anywhere.
    let is_diverted = match client.node() {
        Some(made) => {
            ["transport", "app", "mounts", "adapter", "connector", "proxy"].iter().any(|it| made.mentions(it))
        }
        None => client.library()?.ends_with("()"),
    };
    client.library().filter(|_| !is_diverted).map(str::to_owned)
}

/// How the text of a URL starts, through constants, concatenation and a leading placeholder.
fn address<'a>(cx: &Context<'a>, url: Node<'a>, steps: u8) -> Option<String> {
    let steps = steps.checked_sub(1)?;
    let url =
        cx.linker.constant(url).or_else(|| {
            cx.linker.value(url)?.node()?.argument(0).filter(|_| {
                cx.linker.value(url).is_some_and(|it| it.is(&["URL()", "urllib.request.Request()"]))
            })
        })?;
    let Some(text) = url.string() else { return address(cx, url.field("left")?, steps) };
    let placeholder =
        url.children().find(|part| matches!(part.kind(), "interpolation" | "template_substitution"));
    match placeholder.filter(|part| text.starts_with(part.text())) {
        Some(part) => address(cx, part.child(0)?, steps),
        None => Some(text),
    }
}

/// The host of a URL, unless it is this machine, a private network, or a name that is reserved not to resolve.
fn outside_host(url: &str) -> Option<&str> {
    let rest = url.strip_prefix("https://").or_else(|| url.strip_prefix("http://"))?;
    let host = rest.split(['/', '?', '#']).next()?.rsplit('@').next()?.split(':').next()?;
    let is_inside = match host.parse::<Ipv4Addr>() {
        Ok(ip) => ip.is_loopback() || ip.is_private() || ip.is_unspecified() || ip.is_link_local(),
        Err(_) => {
            let (_, top) = host.rsplit_once('.')?;
            matches!(top, "localhost" | "test" | "invalid" | "local" | "internal")
                || !host.chars().all(|c| c.is_ascii_alphanumeric() || c == '.' || c == '-')
        }
    };
    (!is_inside).then_some(host)
}
