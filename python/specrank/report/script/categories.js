// Choosing a category writes its rows over the board's. Those who never played in it get the rank 0.
function categoryPicker(redraw) {
  const picker = byId("category"), tables = { board, active: data.active ?? {} };
  picker.hidden = !data.categories.length;
  if (picker.hidden) return;
  const overall = structuredClone({ ...tables, scores: data.chances.scores });
  const restore = (values, from) => from.forEach((value, i) => { values[i] = value; });
  picker.append(...data.categories.map(({ name }) => make("option", {}, name)));
  picker.onchange = () => {
    const category = data.categories[picker.selectedIndex - 1], rows = category?.board.row ?? [];
    for (const [part, table] of Object.entries(tables)) {
      for (const [key, values] of Object.entries(table)) {
        restore(values, overall[part][key]);
        if (category && key === "rank") values.fill(0);
        category?.[part][key]?.forEach((value, k) => { values[rows[k]] = value; });
      }
    }
    restore(data.chances.scores, overall.scores);
    rows.forEach((row, k) => { data.chances.scores[row] += category.added[k]; });
    redraw();
    drawChosen();
  };
}
