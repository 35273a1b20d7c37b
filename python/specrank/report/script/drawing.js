"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const board = data.board;
const byId = (id) => document.getElementById(id);
const whole = (number) => number.toLocaleString("en");
const percent = (share) => `${(100 * share).toFixed(1)}%`;
const fixed = (x) => x.toFixed(data.scale.startsWith("elo") ? 0 : 2).replace(/^-(?=[0.]*$)/, "");
const label = board.player.map((player, i) => board.name?.[i] ?? player);
const dateOf = (time) => (data.calendar ? new Date(864e5 * time).toISOString().split("T")[0] : `${time}`);

// Strings become text nodes, so a name is never read as markup.
function make(tag, attributes, ...children) {
  const drawn = ["line", "circle", "text", "polyline", "polygon"].includes(tag);
  const node = drawn ? document.createElementNS(byId("calibration").namespaceURI, tag)
                     : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

// Round numbers between the two, at most about `most` of them, and at least two.
function ticks(low, high, most) {
  if (!(high > low)) return [low];
  const power = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = power * [1, 2, 5, 10].find((factor) => (high - low) / (factor * power) <= most);
  const first = Math.ceil(low / step), count = Math.floor(high / step) - first + 1;
  if (count < 2) return ticks(low, high, most + 1);
  return Array.from({ length: count }, (_, k) => Number(((first + k) * step).toPrecision(12)));
}

// An axis that just holds these intervals, which draws a value and its interval, or its own labels.
function rangeAxis(lowers, uppers, markZero) {
  const zero = markZero ? [0] : [], low = Math.min(...lowers, ...zero), high = Math.max(...uppers, ...zero);
  const at = (x) => (100 * (x - low)) / (high - low || 1);
  return {
    range: (value, lower, upper) => make("div", {},
      markZero ? make("span", { class: "zero", style: `left:${at(0)}%` }) : "",
      make("span", { class: "span", style: `left:${at(lower)}%;width:${at(upper) - at(lower)}%` }),
      make("span", { class: "dot", style: `left:${at(value)}%` })),
    labels: () => make("div", { class: "axis" }, ...ticks(low, high, innerWidth > 640 ? 5 : 3).map(
      (tick) => make("span", { style: `left:${at(tick)}%` }, `${tick}`))),
  };
}
