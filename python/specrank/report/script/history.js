function careerOf(i) {
  const { starts, first, last, scores, margins } = data.history, count = starts[i + 1] - starts[i];
  return Array.from({ length: count }, (_, k) => ({
    time: first[i] + ((last[i] - first[i]) * k) / Math.max(count - 1, 1),
    score: scores[starts[i] + k],
    margin: margins[starts[i] + k],
  }));
}

// Times and their labels: hours, days or years.
function timeTicks(begin, end, most) {
  const year = (time) => 1970 + time / 365.2425;
  if (!data.calendar) return ticks(begin, end, most).map((time) => [time, dateOf(time)]);
  if (end - begin < 2 && end > begin) {
    const midnight = Math.floor(begin), clock = (time) => new Date(Math.round(864e5 * time)).toISOString().slice(-13, -8);
    const times = ticks(24 * (begin - midnight), 24 * (end - midnight), most).map((hour) => midnight + hour / 24);
    if (begin % 1 || end % 1) return times.map((time) => [time, clock(time)]);
  }
  if (year(end) - year(begin) < 3) {
    return ticks(begin, end, most / 1.5).filter((time) => time % 1 === 0).map((time) => [time, dateOf(time)]);
  }
  const years = ticks(year(begin), year(end), most).filter((y) => y % 1 === 0);
  return years.map((y) => [(y - 1970) * 365.2425, `${y}`]);
}

// Drawn at its size on the screen, so that its text is as large on a phone.
function drawHistory() {
  if (!data.history) return;
  const careers = [...chosen].filter(([, { colour }]) => colour !== undefined)
    .map(([i, { colour }]) => ({ i, colour, points: careerOf(i) })).filter(({ points }) => points.length);
  byId("history-section").hidden = !careers.length;
  if (!careers.length) return;
  const chart = byId("history"), all = careers.flatMap(({ points }) => points);
  const width = chart.clientWidth, height = chart.clientHeight, left = 58, right = width - 34, bottom = height - 26;
  const extent = (values) => [Math.min(...values), Math.max(...values)];
  const [begin, end] = extent(all.map((p) => p.time));
  const [low, high] = extent(all.flatMap((p) => [p.score - p.margin, p.score + p.margin]));
  const x = (time) => left + ((right - left) * (time - begin)) / (end - begin || 1);
  const y = (score) => bottom - ((bottom - 8) * (score - low)) / (high - low || 1);
  const path = (points, side) => points.map((p) => `${x(p.time)},${y(p.score + side * p.margin)}`);
  chart.replaceChildren(
    ...ticks(low, high, 6).flatMap((tick) => [
      make("line", { class: "grid", x1: left, x2: right, y1: y(tick), y2: y(tick) }),
      make("text", { x: left - 20, y: y(tick) + 4 }, `${tick}`)]),
    ...timeTicks(begin, end, width / 80).map(([time, text]) => make("text", { x: x(time), y: height - 8 }, text)),
    make("text", { transform: `translate(10 ${bottom / 2}) rotate(-90)` }, `score, ${data.scale.split(" ")[0]}`),
    ...careers.flatMap(({ colour, points }) => [
      make("polygon", { class: `colour-${colour}`, points: [...path(points, 1), ...path(points, -1).reverse()].join(" ") }),
      make("polyline", { class: `colour-${colour}`, points: path(points, 0).join(" ") }),
      make("circle", { class: `colour-${colour}`, cx: x(points.at(-1).time), cy: y(points.at(-1).score), r: 3 })]));
  byId("legend").replaceChildren(...careers.map(({ i, colour }) => make("bdi", { class: `colour-${colour}` }, label[i])));
}
