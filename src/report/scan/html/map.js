// The map: a tile per folder or file, with an area in proportion to its findings.

const MOST_TILES = 60;

/** Adds up files by the folder or file directly in `folder` that holds them, the largest first. */
function childrenOf(folder, files) {
  const children = new Map();
  for (const file of files) {
    const slash = file.path.indexOf("/", folder.length);
    const path = slash < 0 ? file.path : file.path.slice(0, slash + 1);
    if (!children.has(path)) children.set(path, { path, count: 0, bugs: 0, score: 0, files: [] });
    const child = children.get(path);
    for (const field of ["count", "bugs", "score"]) child[field] += file[field];
    child.files.push(file);
  }
  return [...children.values()].sort((a, b) => b.count - a.count);
}

/** Opens large folders until none hides much of the picture, and joins the smallest tiles into one. */
function tilesOf(folder, files, total) {
  let tiles = childrenOf(folder, files);
  for (;;) {
    const large = tiles.find((tile) => tile.path.endsWith("/") && tile.count > total / 5);
    if (!large) break;
    tiles = tiles.filter((tile) => tile !== large).concat(childrenOf(large.path, large.files));
  }
  tiles.sort((a, b) => b.count - a.count);
  if (tiles.length <= MOST_TILES) return tiles;
  const small = tiles.splice(MOST_TILES);
  const sum = (field) => small.reduce((all, tile) => all + tile[field], 0);
  const rest = { label: plural(small.length, "smaller place"), count: sum("count"), bugs: sum("bugs"), score: sum("score") };
  return [...tiles, rest];
}

/** Splits `box` along its longer side into two halves of nearly equal weight, and so on in each. */
function layOut(tiles, box) {
  if (tiles.length < 2) return tiles.map((tile) => ({ tile, box }));
  const total = tiles.reduce((all, tile) => all + tile.count, 0);
  let [cut, weight] = [1, tiles[0].count];
  while (cut < tiles.length - 1 && weight + tiles[cut].count / 2 < total / 2) weight += tiles[cut++].count;
  const [start, size] = box.width > box.height ? ["left", "width"] : ["top", "height"];
  const first = (box[size] * weight) / total;
  return [
    ...layOut(tiles.slice(0, cut), { ...box, [size]: first }),
    ...layOut(tiles.slice(cut), { ...box, [start]: box[start] + first, [size]: box[size] - first }),
  ];
}

function drawMap(folder, files, choose) {
  const map = byId("map");
  const whole = { left: 0, top: 0, width: map.clientWidth, height: map.clientHeight };
  const tiles = tilesOf(folder, files, files.reduce((all, file) => all + file.count, 0));
  const mean = (tile) => tile.score / tile.count;
  const means = tiles.map(mean).sort((a, b) => a - b);
  const percent = (part, all) => `${(100 * part) / all}%`;
  const buttons = layOut(tiles, whole).map(({ tile, box }) => {
    const heat = Math.floor((5 * means.indexOf(mean(tile))) / means.length);
    const size = plural(tile.count, "finding") + (tile.bugs ? `, ${plural(tile.bugs, "bug")}` : "");
    const parts = tile.path?.match(/^([^]*\/)?([^/]+\/?)$/) ?? [];
    const description = `${tile.path ?? tile.label}: ${size}, mean score ${number(mean(tile))}`;
    const action = tile.path ? { onclick: () => choose(tile.path) } : { "aria-disabled": true };
    const button = element(
      "button",
      { type: "button", class: `heat-${heat}`, title: description, "aria-label": description, ...action },
      box.width > 44 && box.height > 22 && element("b", {}, parts[2] ?? tile.label),
      box.width > 44 && box.height > 40 && element("span", {}, box.width > 130 ? size : number(tile.count)),
      box.width > 90 && box.height > 60 && element("span", {}, parts[1]?.slice(folder.length) && `in ${parts[1].slice(folder.length)}`),
    );
    for (const side of ["left", "width"]) button.style[side] = percent(box[side], whole.width);
    for (const side of ["top", "height"]) button.style[side] = percent(box[side], whole.height);
    return button;
  });
  map.replaceChildren(...buttons);

  const crumb = (path, name) => element("button", { type: "button", class: "link", onclick: () => choose(path) }, name);
  const trail = ancestry(folder).map((path, index, all) => crumb(path, path.slice(all[index - 1]?.length)));
  byId("crumbs").replaceChildren(crumb("", "All folders"), ...trail.flatMap((button) => ["›", button]));
}
