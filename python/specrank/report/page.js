"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const whole = (number) => number.toLocaleString("en");
const percent = (share) => `${(100 * share).toFixed(1)}%`;

// Strings become text nodes, so a name is never read as markup.
function make(tag, attributes, ...children) {
  const drawn = ["line", "circle", "text"].includes(tag);
  const node = drawn ? document.createElementNS(byId("calibration").namespaceURI, tag)
                     : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

// Returns a function that draws a value and its interval on a common axis.
function rangeDrawer(lowers, uppers, markZero) {
  const low = lowers.reduce((a, b) => Math.min(a, b), markZero ? 0 : Infinity);
  const high = uppers.reduce((a, b) => Math.max(a, b), markZero ? 0 : -Infinity);
  const at = (x) => (100 * (x - low)) / (high - low || 1);
  return (value, lower, upper) => make("div", {},
    markZero ? make("span", { class: "zero", style: `left:${at(0)}%` }) : "",
    make("span", { class: "span", style: `left:${at(lower)}%;width:${at(upper) - at(lower)}%` }),
    make("span", { class: "dot", style: `left:${at(value)}%` }));
}

// Only one page of rows is ever in the document, which keeps 100,000 players quick.
function leaderboard() {
  const PAGE = 15;
  const board = data.board;
  const label = board.player.map((player, i) => board.name?.[i] ?? player);
  const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const fixed = (x) => x.toFixed(data.scale.startsWith("elo") ? 0 : 2);
  const range = rangeDrawer(board.lower, board.upper, false);
  const tally = (title, key, style) => ({ title, style, keys: board[key], best: -1, cell: (i) => whole(board[key][i]) });
  const columns = [
    { title: "Rank", keys: board.rank, cell: (i) => whole(board.rank[i]) },
    { title: "Player", style: "text", keys: label,
      cell: (i) => [label[i], board.name?.[i] ? make("small", {}, board.player[i]) : ""] },
    { title: "Score", keys: board.score, best: -1, cell: (i) => fixed(board.score[i]) },
    { title: `${data.interval} interval`, style: "range", keys: board.lower, best: -1,
      cell: (i) => range(board.score[i], board.lower[i], board.upper[i]) },
    { title: "Bounds", style: "wide", keys: board.upper, best: -1,
      cell: (i) => `${fixed(board.lower[i])} to ${fixed(board.upper[i])}` },
    { title: "Likely rank", style: "wide", keys: board.worst_rank,
      cell: (i) => `${whole(board.best_rank[i])}–${whole(board.worst_rank[i])}` },
    tally("Played", "matches", "wide"),
    tally("Won", "wins", "wide"),
    ...(board.draws.some((draws) => draws > 0) ? [tally("Drawn", "draws", "wide")] : []),
    tally("Lost", "losses", "wide"),
    ...(board.group.some((group, i) => group > 1 && board.matches[i] > 0)
      ? [{ ...tally("Group", "group", ""), best: 1 }] : []),
  ];

  const order = label.map((_, i) => i);
  let shown = order, first = 0, sorted = columns[0], direction = 1, searchable = null;

  function draw() {
    const rows = shown.slice(first, first + PAGE);
    byId("board").tBodies[0].replaceChildren(...rows.map((i) => make("tr", {},
      ...columns.map((column) => make("td", { class: column.style ?? "" }, ...[column.cell(i)].flat())))));
    byId("position").textContent = rows.length
      ? `${whole(first + 1)}–${whole(first + rows.length)} of ${whole(shown.length)}` : "No such player";
    byId("previous").disabled = first === 0;
    byId("next").disabled = first + PAGE >= shown.length;
    for (const column of columns) {
      column.header.ariaSort = column !== sorted ? "none" : direction > 0 ? "ascending" : "descending";
    }
  }

  function filter() {
    const query = fold(byId("search").value.trim());
    if (query) searchable ??= label.map((name, i) => fold(`${name}\n${board.player[i]}`));
    shown = query ? order.filter((i) => searchable[i].includes(query)) : order;
    first = 0;
    draw();
  }

  function sortBy(column) {
    direction = column === sorted ? -direction : column.best ?? 1;
    sorted = column;
    const compare = column.keys === label ? new Intl.Collator("en", { numeric: true }).compare : (a, b) => a - b;
    order.sort((i, j) => direction * compare(column.keys[i], column.keys[j]) || i - j);
    filter();
  }

  for (const column of columns) {
    const button = make("button", {}, column.title);
    button.onclick = () => sortBy(column);
    column.header = make("th", { class: column.style ?? "", scope: "col" }, button);
  }
  byId("board").tHead.append(make("tr", {}, ...columns.map((column) => column.header)));
  byId("search").oninput = filter;
  byId("previous").onclick = () => { first -= PAGE; draw(); };
  byId("next").onclick = () => { first += PAGE; draw(); };
  draw();
}

function effects() {
  const rows = data.effects;
  byId("effects-section").hidden = !rows.length;
  byId("effects-note").textContent =
    `What one standard deviation of each covariate, or playing at home, adds (${data.effectScale}).`;
  const range = rangeDrawer(rows.map((row) => row.lower), rows.map((row) => row.upper), true);
  byId("effects").append(...rows.map((row) => make("tr", {},
    make("td", { class: "text" }, row.term),
    make("td", {}, row.effect.toFixed(2)),
    make("td", { class: "range", title: `${row.lower.toFixed(2)} to ${row.upper.toFixed(2)}` },
      range(row.effect, row.lower, row.upper)))));
}

function headToHead() {
  const { names, chances } = data.headToHead;
  const cell = (chance) => make("td",
    { style: `background:rgb(var(--${chance > 0.5 ? "accent" : "against"}) / ${1.2 * Math.abs(chance - 0.5)})` },
    (50 + Math.sign(chance - 0.5) * Math.round(Math.abs(100 * chance - 50))).toString());
  byId("head-to-head").append(
    make("tr", {}, make("td", {}), ...names.map((name, j) => make("th", { scope: "col", title: name }, `${j + 1}`))),
    ...names.map((name, i) => make("tr", {},
      make("th", { scope: "row", title: name }, `${i + 1}. ${name}`),
      ...chances[i].map((chance, j) => (i === j ? make("td", {}) : cell(chance))))));
}

function calibration() {
  const result = data.heldOut, chart = byId("calibration");
  if (!result) {
    byId("held-out").textContent = "There are too few results to hold any out.";
    chart.style.display = "none";
    return;
  }
  byId("held-out").textContent =
    `On ${whole(result.matches)} matches that a refitted model had not seen, the favourite won ` +
    `${percent(result.accuracy)} of those decided. Log loss was ${result.log_loss.toFixed(3)}; a coin ` +
    "gets 0.693. Points near the dashed line mean that the stated chances can be trusted.";
  const floor = Math.min(0.4, ...result.calibration.map((bin) => Math.floor(10 * bin.observed) / 10));
  const x = (p) => 50 + 550 * (p - 0.5);
  const y = (p) => 220 - (210 * (Math.min(1, Math.max(floor, p)) - floor)) / (1 - floor);
  const line = (style, x1, y1, x2, y2) => make("line", { class: style, x1: x(x1), y1: y(y1), x2: x(x2), y2: y(y2) });
  for (let tenth = 10 * floor; tenth <= 10; tenth++) {
    const p = tenth / 10;
    chart.append(line("grid", 0.5, p, 1, p), make("text", { x: 32, y: y(p) + 4 }, `${10 * tenth}%`));
    if (p >= 0.5) chart.append(make("text", { x: x(p), y: 236 }, `${10 * tenth}%`));
  }
  chart.append(
    line("ideal", 0.5, 0.5, 1, 1),
    make("text", { x: x(0.75), y: 255 }, "the favourite's predicted chance"),
    make("text", { transform: "translate(10 115) rotate(-90)" }, "share that the favourite won"));
  for (const { predicted, observed, matches } of result.calibration) {
    const noise = 2 * Math.sqrt((predicted * (1 - predicted)) / matches);
    chart.append(line("error", predicted, observed - noise, predicted, observed + noise),
                 make("circle", { cx: x(predicted), cy: y(observed), r: 4 }));
  }
}

byId("summary").textContent = `${data.summary}. ${data.guide}`;
const findings = [...(data.reason ? [`The method was chosen because ${data.reason}.`] : []), ...data.diagnostics];
byId("diagnostics").append(...findings.map((finding) => make("li", {}, finding)));
leaderboard();
effects();
headToHead();
calibration();
