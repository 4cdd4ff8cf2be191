// The data, and the helpers that every part of the page uses.
"use strict";

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

const findings = data.findings.map(([[migration, file, message], line, tier, score, factors, code, related]) => ({
  migration: data.migrations[migration],
  file: data.files[file],
  message: data.messages[message],
  line, tier, score, factors, code, related,
}));

/** Builds an element. A string among the children becomes text, never markup. */
function element(tag, attributes, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else node.setAttribute(name, value);
  }
  node.append(...children.flat().filter(Boolean));
  return node;
}

/** A sentence in which what stands between backticks is shown as code. */
function prose(text) {
  const parts = text.split("`");
  if (parts.length % 2 === 0) return [text];
  return parts.map((part, index) => (index % 2 ? element("code", {}, part) : part));
}

const number = (value) => value.toLocaleString("en-US", { maximumFractionDigits: 2 });
const plural = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

function duration(exact) {
  const minutes = Math.ceil(exact);
  if (minutes < 60) return `${minutes}m`;
  return `${number(minutes < 600 ? Math.round(minutes / 6) / 10 : Math.round(minutes / 60))}h`;
}

/** Whether `path` is `folder`, or lies in it. A folder's name ends with a slash; "" is the top. */
const isWithin = (path, folder) => (folder.endsWith("/") || !folder ? path.startsWith(folder) : path === folder);

/** The folders above `path`, the outermost first, and `path` itself. */
const ancestry = (path) => (path.match(/[^/]*\/|[^/]+/g) ?? []).map((_, index, parts) => parts.slice(0, index + 1).join(""));

/** The count, the bugs, the blocked findings and the total score of each group of findings. */
function totalsBy(list, keyOf) {
  const groups = new Map();
  for (const finding of list) {
    const key = keyOf(finding);
    if (!groups.has(key)) groups.set(key, { count: 0, bugs: 0, blocked: 0, score: 0, readyFiles: new Set(), files: new Set() });
    const group = groups.get(key);
    group.count += 1;
    group.score += finding.score;
    group.files.add(finding.file);
    if (finding.tier === "bug") group.bugs += 1;
    if (finding.tier === "blocked") group.blocked += 1;
    else group.readyFiles.add(finding.file);
  }
  return groups;
}
