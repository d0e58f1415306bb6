// Draws the charts that chart.py lays out, and finds the epoch and lead under the pointer.

/** Each is a path about (0, 0) for a radius r, and whether it is filled. */
const SYMBOLS = {
  circle: [(r) => `m${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`, true],
  ring: [(r) => SYMBOLS.circle[0](r), false],
  square: [(r) => `m${-r} ${-r}h${2 * r}v${2 * r}h${-2 * r}z`, true],
  diamond: [(r) => `m0 ${-r}l${r} ${r}l${-r} ${r}l${-r} ${-r}z`, false],
  cross: [(r) => `m${-r} ${-r}l${2 * r} ${2 * r}m0 ${-2 * r}l${-2 * r} ${2 * r}`, false],
};

function toPx({ range: [low, high], px: [from, to] }, value) {
  return from + ((value - low) / (high - low)) * (to - from);
}

/** A series in pixels, with null where a value is missing. */
function placed(panel, { x, y }) {
  return x.map((_, k) => (x[k] === null || y[k] === null ? null : [toPx(panel.x, x[k]), toPx(panel.y, y[k])]));
}

function label(parent, words, x, y, more = {}) {
  svg(parent, "text", { x, y, "text-anchor": "middle", ...more }).textContent = words;
}

function drawSeries(parent, style, points) {
  const at = (point) => point.map((px) => px.toFixed(1)).join(" ");
  const group = svg(parent, "g", { class: "series", fill: "none", stroke: style.colour });
  if (style.line_px) {
    const joined = style.bridged ? points.filter(Boolean) : points;
    const d = joined.map((point, k) => (point ? (joined[k - 1] ? "L" : "M") + at(point) : "")).join("");
    svg(group, "path", { d, "stroke-width": style.line_px, class: style.dashed ? "dashed" : "" });
  }
  if (style.dot_px) {
    const [shape, filled] = SYMBOLS[style.symbol];
    const d = points.filter(Boolean).map((point) => `M${at(point)}${shape(style.dot_px / 2)}`).join("");
    svg(group, "path", filled ? { d, fill: style.colour, stroke: "none" } : { d });
  }
}

function drawAxes(group, { x, y, timed, cells }) {
  const [[left, right], [bottom, top]] = [x.px, y.px];
  for (const [value, words] of y.ticks) {
    if (!cells) svg(group, "path", { class: "grid", d: `M${left} ${toPx(y, value)}H${right}` });
    if (y.labelled) label(group, words, left - 3, toPx(y, value) + 4, { "text-anchor": "end" });
  }
  for (const [value, words] of x.ticks) {
    if (!timed) svg(group, "path", { class: "grid", d: `M${toPx(x, value)} ${top}V${bottom}` });
    if (x.labelled) label(group, words, toPx(x, value), bottom + 13);
  }
  svg(group, "path", { class: "axis", d: `M${left} ${top}V${bottom}H${right}` });
  label(group, x.title, (left + right) / 2, bottom + 30);
  label(group, y.title, 0, 0, { transform: `translate(${left - 39} ${(top + bottom) / 2}) rotate(-90)` });
}

/** A row to each lead, and one path to each colour. */
function drawCells(group, { x, y, cells: { edges, codes, colours } }) {
  const paths = colours.map(() => "");
  codes.forEach((row, lead) => {
    const [top, bottom] = [toPx(y, lead - 0.47), toPx(y, lead + 0.47)];
    row.forEach((code, slot) => (paths[code] += `M${toPx(x, edges[slot])} ${top}H${toPx(x, edges[slot + 1])}V${bottom}H${toPx(x, edges[slot])}z`));
  });
  paths.forEach((d, code) => svg(group, "path", { d, fill: colours[code], "shape-rendering": "crispEdges" }));
}

/** Gives the rectangle that takes the pointer. */
function drawPanel(drawing, panel) {
  const group = svg(drawing, "g", {});
  const [[left, right], [bottom, top]] = [panel.x.px, panel.y.px];
  const box = { x: left, y: top, width: right - left, height: bottom - top };
  const edges = panel.exercise.map((x) => toPx(panel.x, x));
  if (edges.length) svg(group, "rect", { ...box, class: "exercise", x: edges[0], width: edges.at(-1) - edges[0] });
  for (const px of edges) svg(group, "path", { class: "stage", d: `M${px} ${top}V${bottom}` });
  drawAxes(group, panel);
  label(group, panel.title, left, top - 4, { class: "name", "text-anchor": "start" });
  for (const [x, words] of panel.captions) label(group, words, toPx(panel.x, x), top - 4);
  for (const { y, colour, label: words, dashed } of panel.levels) {
    svg(group, "path", { d: `M${left} ${toPx(panel.y, y)}H${right}`, stroke: colour, class: dashed ? "dashed" : "" });
    label(group, words, left + 3, toPx(panel.y, y) - 4, { style: `fill: ${colour}`, "text-anchor": "start" });
  }
  const inside = svg(group, "svg", { ...box, viewBox: Object.values(box).join(" ") }); // clips
  for (const series of panel.series) drawSeries(inside, series, placed(panel, series));
  if (panel.cells) drawCells(inside, panel);
  else if (!panel.series.length) label(group, "not measured", (left + right) / 2, (top + bottom) / 2, { class: "absent" });
  if (panel.timed) svg(group, "path", { class: "cursor", d: `M${left} ${top}V${bottom}`, "data-width": box.width });
  return svg(group, "rect", { ...box, class: "panel" });
}

function drawLegend(holder, { panels }) {
  const legend = holder.appendChild(document.createElement("p"));
  for (const [name, style] of new Map(panels.flatMap((panel) => panel.series).map((it) => [it.name, it]))) {
    const entry = legend.appendChild(document.createElement("span"));
    const sample = svg(entry, "svg", { width: 22, height: 8 });
    drawSeries(sample, { ...style, dot_px: 0 }, [[0, 4], [22, 4]]);
    drawSeries(sample, { ...style, line_px: 0 }, [[11, 4]]);
    entry.append(name);
  }
}

function nearest(items, distance) {
  return items.reduce((best, item) => (distance(item) < distance(best) ? item : best), items[0]);
}

/** The `slot` and `lead` that a place on a panel stands for, if any, and `words` for its value. */
function pointedAt(panel, { x, y }) {
  if (panel.cells) {
    const { edges, codes, words } = panel.cells;
    const slot = Math.max(0, edges.slice(0, -1).findLastIndex((edge) => toPx(panel.x, edge) <= x));
    const lead = nearest([...codes.keys()], (row) => Math.abs(toPx(panel.y, row) - y));
    return { slot, lead, words: words[codes[lead][slot]] };
  }
  const lead = panel.lead ?? undefined;
  const points = panel.series.flatMap((series) => placed(panel, series).flatMap((px, k) => (px ? [{ series, k, px }] : [])));
  const words = (point) => (point ? `${point.series.name} ${point.series.y[point.k].toFixed(panel.digits)}` : "");
  if (panel.timed) {
    const [left, right] = panel.x.px;
    const slot = nearest([...beats.epochs.keys()], (k) => Math.abs(left + beats.epochs[k].share * (right - left) - x));
    const there = points.filter(({ series, k }) => k === slot && !series.means);
    return { slot, lead, words: words(nearest(there, ({ px }) => Math.abs(px[1] - y))) };
  }
  const point = nearest(points, ({ px }) => Math.hypot(px[0] - x, px[1] - y));
  return { slot: point.series.means ? undefined : point.k, lead, words: words(point) };
}

function drawChart(holder, chart, onChoice) {
  if (chart.legend) drawLegend(holder, chart);
  const drawing = svg(holder, "svg", { width: chart.width, height: chart.height });
  const tip = holder.appendChild(Object.assign(document.createElement("div"), { className: "tip", hidden: true }));
  for (const panel of chart.panels) {
    const area = drawPanel(drawing, panel);
    const under = (event) => pointedAt(panel, pointIn(drawing, event));
    area.addEventListener("click", (event) => onChoice(under(event)));
    area.addEventListener("pointerleave", () => (tip.hidden = true));
    area.addEventListener("pointermove", (event) => {
      const { slot, words } = under(event);
      tip.textContent = [beats.epochs[slot]?.bounds[0], words].filter(Boolean).join(" · ");
      Object.assign(tip.style, { left: `${event.clientX}px`, top: `${event.clientY}px` });
      tip.hidden = false;
    });
  }
}

/** `share` is of the whole recording. */
function moveCursors(share) {
  for (const cursor of document.querySelectorAll(".cursor")) {
    cursor.setAttribute("transform", `translate(${share * cursor.dataset.width} 0)`);
  }
}
