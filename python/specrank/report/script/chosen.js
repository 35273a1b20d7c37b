// The players whom the reader has chosen, each with a colour and, among teams, a side.
const COLOURS = 5;
const chosen = new Map();

function chooser(i) {
  const button = make("button", { class: "name", "data-row": i, "aria-pressed": chosen.has(i), title: board.player[i] }, label[i]);
  button.onclick = () => choose(i);
  return button;
}

const onSide = (side) => [...chosen.keys()].filter((i) => chosen.get(i).side === side);

function choose(i) {
  if (!chosen.delete(i)) {
    if (chosen.size >= (data.kind === "teams" ? 30 : COLOURS)) chosen.delete(chosen.keys().next().value);
    const used = [...chosen.values()].map((entry) => entry.colour);
    const colour = [...Array(COLOURS).keys()].find((k) => !used.includes(k));
    chosen.set(i, { colour, side: onSide(0).length > onSide(1).length ? 1 : 0 });
  }
  for (const button of document.querySelectorAll("#board [data-row]")) {
    button.ariaPressed = chosen.has(Number(button.dataset.row));
  }
  drawChosen();
}

function drawChosen() {
  byId("cards").replaceChildren(...[...chosen.keys()].map(card));
  drawMatchUps();
  drawHistory();
}

function drawMatchUps() {
  const players = [...chosen.keys()];
  const pairs = data.kind === "teams" ? [[onSide(0), onSide(1)]].filter(([a, b]) => a.length && b.length)
    : players.flatMap((i, k) => players.slice(k + 1).map((j) => [[i], [j]]));
  byId("match-ups").replaceChildren(...pairs.map(([a, b]) => matchUp(a, b)));
  byId("match-ups-note").textContent = pairs.length ? `${byId("category").selectedIndex > 0 ? `In ${byId("category").value}, on` : "On"} neutral ground, and with all else equal.`
    : data.kind === "teams" ? "Put a player on each side." : "Choose two players.";
}

function card(i) {
  const entry = chosen.get(i), remove = make("button", { "aria-label": `Remove ${label[i]}` }, "×");
  remove.onclick = () => { choose(i); (byId("cards").querySelector("button") ?? byId("search")).focus(); };
  const side = make("select", { "aria-label": `The side of ${label[i]}` }, make("option", {}, "Side A"), make("option", {}, "Side B"));
  side.selectedIndex = entry.side;
  side.onchange = () => { entry.side = side.selectedIndex; drawMatchUps(); };
  const counts = data.kind === "races" ? { matches: "played", wins: "won" } : { wins: "won", draws: "drawn", losses: "lost" };
  const record = Object.entries(counts).filter(([key]) => key !== "draws" || board.draws[i])
    .map(([key, word]) => `${whole(board[key][i])} ${word}`).join(", ");
  return make("article", { class: `colour-${entry.colour}` },
    make("div", { class: "bar" }, make("h3", { class: "text" }, label[i]), data.kind === "teams" ? side : "", remove),
    make("p", { class: "note" }, `Score ${fixed(board.score[i])}. ${record}.`),
    scoreParts(i), recentResults(i));
}

function scoreParts(i) {
  const rows = Object.entries(data.parts).map(([name, values]) => [name, values[i]]);
  const sizes = [...chosen.keys()].flatMap((j) => Object.values(data.parts).map((values) => values[j]));
  const axis = rangeAxis(sizes, sizes, true);
  return make("table", { class: "parts" }, make("caption", {}, `The ${data.categories.length ? "overall " : ""}lead over the average, from`),
    ...rows.map(([name, value]) => make("tr", {},
      make("td", { class: "text" }, name),
      make("td", {}, fixed(value).replace(/^(?=\d)/, "+")),
      make("td", { class: "range" }, axis.range(value, Math.min(value, 0), Math.max(value, 0))))));
}

function recentResults(i) {
  const { starts, results, against, times, weights } = data.recent, rows = [];
  for (let k = starts[i]; k < starts[i + 1]; k++) {
    const words = data.kind === "races" ? `${results[k] ? `Place ${results[k]}` : "Unplaced,"} of ${whole(against[k])}`
      : `${["Lost to", "Drew with", "Beat"][results[k] + 1]} ${[against[k]].flat().map((j) => label[j]).join(" + ")}`;
    rows.push(make("tr", {},
      make("td", { class: "text" }, words, weights && weights[k] !== 1 ? ` ×${weights[k]}` : ""),
      times ? make("td", { class: "note" }, dateOf(times[k])) : ""));
  }
  const caption = !rows.length ? "No results" : times ? "Latest results" : "Last results listed";
  return make("table", { class: "recent" }, make("caption", {}, caption), ...rows);
}
