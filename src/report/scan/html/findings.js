// The list of findings. Only one page of it is ever in the document, and a finding's details only once opened.

const PAGE_SIZE = 50;

function drawFindings(list, page) {
  const first = page * PAGE_SIZE;
  const shown = list.slice(first, first + PAGE_SIZE);
  byId("count").textContent = list.length
    ? `${number(first + 1)}–${number(first + shown.length)} of ${plural(list.length, "finding")}`
    : "No finding matches these filters.";
  // A disabled button would drop the keyboard's focus.
  byId("previous").setAttribute("aria-disabled", page === 0);
  byId("next").setAttribute("aria-disabled", first + PAGE_SIZE >= list.length);
  const entries = shown.map(entry);
  entries[0]?.setAttribute("open", "");
  byId("findings").replaceChildren(...entries);
}

function entry(finding) {
  const summary = element(
    "summary",
    {},
    element("b", { class: "number", title: "Score" }, finding.score.toFixed(1)),
    element("code", { class: "place" }, `${finding.file.path}:${finding.line}`),
    element("span", { class: `rule tag ${finding.tier}` }, finding.tier !== "habit" && `${finding.tier} · `, finding.migration.rule),
    element("span", { class: "message" }, prose(finding.message)),
  );
  const details = element("details", {}, summary);
  details.addEventListener("toggle", () => details.append(detail(finding)), { once: true });
  return details;
}

function detail({ migration, code, related, ...finding }) {
  const example = (title, kind) =>
    migration[kind] && element("div", {}, element("h3", {}, title), element("pre", { class: kind }, migration[kind]));
  return element(
    "div",
    { class: "detail" },
    code && frame(code),
    related.map(([place, message]) => element("p", {}, element("code", {}, place), ": ", prose(message))),
    element("h3", {}, `Score ${number(finding.score)} is the product of`),
    factors(finding),
    element("h3", {}, "Why it matters"),
    element("p", {}, prose(migration.why ?? "")),
    element("ul", {}, migration.categories.map((sentence) => element("li", {}, prose(sentence)))),
    migration.blockades.map((sentence) => element("p", { class: "muted" }, sentence)),
    element("div", { class: "columns" }, example("An example, before", "before"), example("And after", "after")),
    migration.fix && element("p", {}, "To rewrite them: ", element("code", {}, migration.fix)),
  );
}

function frame([firstLine, before, marked, after]) {
  const numbers = (before + marked + after).split("\n").map((_, index) => firstLine + index);
  return element(
    "div",
    { class: "frame" },
    element("pre", { class: "gutter", "aria-hidden": true }, numbers.join("\n")),
    element("pre", {}, before, element("mark", {}, marked), after),
  );
}

function factors({ factors: [harm, confidence, activity, reach, zone, ban, peers], file }) {
  const commits = file.commits ? plural(file.commits, "recent commit") : "no recent commits known";
  const parts = [
    ["Harm", harm, "of the habit, out of 10"],
    ["Confidence", confidence, "that the finding is right"],
    ["Activity", activity, `${commits}, ${number(peers)} in the file`],
    ["Reach", reach, `imported by ${plural(file.importers, "file")}`],
    ["Zone", zone, zone > 1 ? "strict" : zone < 1 ? "loose" : "pragmatic"],
    ["Ban", ban, ban > 1 ? "the instructions ban it" : "no instruction bans it"],
  ];
  const part = ([name, value, fact]) =>
    element("div", {}, `${name} `, element("b", {}, number(value)), element("span", { class: "muted" }, fact));
  return element("div", { class: "factors" }, parts.map(part));
}
