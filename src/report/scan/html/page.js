// The filters, and the parts of the page that they drive. The address keeps them, so a view can be shared.

const NO_FILTERS = { rule: "", folder: "", owner: "", search: "" };
const UNOWNED = "(nobody)";
const view = { filters: { ...NO_FILTERS }, list: [], page: 0 };

const ownersOf = (file) => (file.owners.length ? file.owners : [UNOWNED]);
const options = (select, pairs) => select.replaceChildren(...pairs.map(([value, text]) => new Option(text, value)));
const cell = (...children) => element("td", {}, ...children);
const numberCell = (...children) => element("td", { class: "number" }, ...children);

function filter(changes) {
  const { rule, folder, owner, search } = Object.assign(view.filters, changes);
  const word = search.toLowerCase();
  const hasWord = (text) => text.toLowerCase().includes(word);
  const files = new Set(data.files.filter((file) => isWithin(file.path, folder) && (!owner || ownersOf(file).includes(owner))));
  const messages = new Set(data.messages.filter(hasWord));
  const ofAnyRule = findings.filter((f) => files.has(f.file) && (messages.has(f.message) || hasWord(f.file.path)));
  view.list = rule ? ofAnyRule.filter((finding) => finding.migration.rule === rule) : ofAnyRule;
  view.page = 0;

  const totals = [...totalsBy(view.list, (finding) => finding.file)].map(([file, total]) => ({ ...total, path: file.path }));
  const children = folder && !folder.endsWith("/") ? [] : childrenOf(folder, totals);
  const folders = [...ancestry(folder), ...children.map((child) => child.path).filter((path) => path.endsWith("/")).sort()];
  options(byId("folder"), [["", "All folders"], ...folders.map((path) => [path, path])]);
  for (const [name, value] of Object.entries(view.filters)) byId(name).value = value;
  drawMigrations(ofAnyRule);
  drawMap(folder, totals, chooseFolder);
  drawFindings(view.list, view.page);
}

function change(changes) {
  filter(changes);
  const set = Object.entries(view.filters).filter(([, value]) => value);
  history.replaceState(null, "", `#${new URLSearchParams(set)}`);
}

// Drawing replaces the button that was pressed, so each of these gives the focus to its successor.
function chooseFolder(folder) {
  change({ folder });
  byId("crumbs").lastElementChild.focus();
}

function chooseRule(rule) {
  change({ rule: rule === view.filters.rule ? "" : rule });
  [...byId("migrations").querySelectorAll("button")].find((button) => button.value === rule).focus();
}

function drawMigrations(list) {
  const totals = totalsBy(list, (finding) => finding.migration);
  const row = (migration) => {
    const { rule, title, kind } = migration;
    const total = totals.get(migration);
    const ready = total.count - total.blocked;
    const attributes = { type: "button", class: "link", value: rule, "aria-pressed": rule === view.filters.rule };
    const button = element("button", { ...attributes, onclick: () => chooseRule(rule) }, prose(title));
    const blocked = ready > 0 && total.blocked > 0 && element("span", { class: "muted" }, `+${number(total.blocked)} blocked`);
    return element(
      "tr",
      {},
      numberCell(String(migration.rank)),
      cell(button, element("span", { class: "muted" }, rule)),
      cell(element("span", { class: `tag ${kind}`, title: migration.blockades.join("\n") }, ready ? kind : "blocked")),
      numberCell(number(ready || total.count), blocked),
      numberCell(number((ready ? total.readyFiles : total.files).size)),
      numberCell(duration((ready || total.count) * migration.minutes)),
      numberCell(number(Math.round(migration.score))),
    );
  };
  byId("migrations-title").textContent = `${plural(totals.size, "migration")}, by rank`;
  byId("migrations").replaceChildren(...data.migrations.filter((migration) => totals.has(migration)).map(row));
}

function turn(step) {
  const page = view.page + step;
  if (page < 0 || page * PAGE_SIZE >= view.list.length) return;
  view.page = page;
  drawFindings(view.list, page);
}

function readAddress() {
  const given = new URLSearchParams(location.hash.slice(1));
  filter(Object.fromEntries(Object.keys(NO_FILTERS).map((name) => [name, given.get(name) ?? ""])));
}

function setUpExplorer() {
  byId("explorer").hidden = byId("findings-section").hidden = false;
  const owners = [...new Set(data.files.flatMap(ownersOf))].sort();
  const hasOwners = owners.some((owner) => owner !== UNOWNED);
  options(byId("rule"), [["", "All rules"], ...data.migrations.map(({ rank, rule }) => [rule, `${rank}. ${rule}`])]);
  options(byId("owner"), hasOwners ? [["", "All owners"], ...owners.map((owner) => [owner, owner])] : [["", "No CODEOWNERS entries"]]);
  byId("owner").disabled = !hasOwners;

  byId("filters").addEventListener("input", ({ target }) => change({ [target.id]: target.value }));
  byId("filters").addEventListener("submit", (event) => event.preventDefault());
  byId("clear").addEventListener("click", () => change(NO_FILTERS));
  byId("previous").addEventListener("click", () => turn(-1));
  byId("next").addEventListener("click", () => turn(1));
  byId("skip").addEventListener("click", (event) => {
    event.preventDefault();
    byId("findings-title").focus();
  });
  addEventListener("hashchange", readAddress);
  addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.target.matches("input, select")) return;
    event.preventDefault();
    byId("search").focus();
  });
  readAddress();
}

function setUpTheme() {
  const button = byId("theme");
  let dark = matchMedia("(prefers-color-scheme: dark)").matches;
  button.setAttribute("aria-pressed", dark);
  button.addEventListener("click", () => {
    dark = !dark;
    document.documentElement.dataset.theme = dark ? "dark" : "light";
    button.setAttribute("aria-pressed", dark);
  });
}

function fill(id, children) {
  for (const child of children) byId(id).append(child);
  if (children.length) byId(id).closest("section")?.removeAttribute("hidden");
}

setUpTheme();
fill("stack", data.stack.map((part) => element("li", {}, part)));
fill("notes", data.notes.map((note) => element("li", {}, prose(note))));
fill("problems", data.problems.map(([path, reason]) => element("li", {}, element("code", {}, path), `: ${reason}`)));
fill("conventions", data.conventions.map(({ place, text, stance, rule, compliance }) =>
  element("tr", {}, cell(element("code", {}, place)), cell(prose(text)), cell(`${stance} `, element("code", {}, rule)), cell(element("b", {}, compliance))),
));
byId("skip").hidden = !findings.length;
if (findings.length) setUpExplorer();
