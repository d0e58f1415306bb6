// ECG paper, as SVG. Its unit is the millimetre, at 50 mm/s and 10 mm/mV.
"use strict";

const MS_PER_MM = 20;
const UV_PER_MM = 100;

function svg(parent, tag, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  parent.append(element);
  return element;
}

/** Where a pointer is, in a drawing's own units. */
function pointIn(drawing, { clientX, clientY }) {
  return new DOMPoint(clientX, clientY).matrixTransform(drawing.getScreenCTM().inverse());
}

/** Fills `holder` with a ruled sheet. */
function sheet(holder, width, height) {
  holder.replaceChildren();
  const paper = svg(holder, "svg", { class: "paper", viewBox: `0 0 ${width} ${height}` });
  for (const [name, step] of [["fine", 1], ["bold", 5]]) {
    let d = "";
    for (let x = 0; x <= width; x += step) d += `M${x} 0V${height}`;
    for (let y = 0; y <= height; y += step) d += `M0 ${y}H${width}`;
    svg(paper, "path", { class: name, d });
  }
  return paper;
}

/** Draws in ms and µV on part of a sheet: `startMs` lies at `left`, and 0 µV at `baseline`. */
class Pen {
  constructor(parent, left, baseline, startMs, fontMm) {
    Object.assign(this, { parent, left, baseline, startMs, fontMm });
  }

  x(ms) {
    return this.left + (ms - this.startMs) / MS_PER_MM;
  }

  y(uv) {
    return this.baseline - uv / UV_PER_MM;
  }

  line(name, points) {
    const steps = points.map(([ms, uv]) => `${this.x(ms).toFixed(2)} ${this.y(uv).toFixed(2)}`);
    if (steps.length) svg(this.parent, "path", { class: name, d: `M${steps.join("L")}` });
  }

  tick(name, ms, uv, reachUv) {
    this.line(name, [[ms, uv - reachUv], [ms, uv + reachUv]]);
  }

  text(name, ms, uv, words, anchor = "start") {
    const place = { x: this.x(ms), y: this.y(uv), "text-anchor": anchor, "font-size": this.fontMm };
    const element = svg(this.parent, "text", { class: name, ...place });
    element.textContent = words;
    return element;
  }

  /** A lead's name, and what was measured in it. */
  heading(ms, uv, name, remark, anchor = "start") {
    svg(this.text("name", ms, uv, `${name} `, anchor), "tspan", { class: "faint" }).textContent = remark;
  }

  box(name, fromMs, toMs, topUv, bottomUv) {
    const size = { width: (toMs - fromMs) / MS_PER_MM, height: (topUv - bottomUv) / UV_PER_MM };
    svg(this.parent, "rect", { class: name, x: this.x(fromMs), y: this.y(topUv), ...size });
  }
}

/** The parabola with this vertex that passes through `touch`, a little beyond it on both sides. */
function parabola([vertexMs, vertexUv], [touchMs, touchUv]) {
  const points = [];
  for (let share = -1.2; share <= 1.201; share += 0.1) {
    const ms = vertexMs + share * (touchMs - vertexMs);
    points.push([ms, vertexUv + share * share * (touchUv - vertexUv)]);
  }
  return points;
}

function levelAt(points, ms) {
  return (points.find(([at]) => at >= ms) ?? points.at(-1))[1];
}

/** Q, J, T peak, the parabola, its tangent and T end. Gives each mark's name, ms and µV. */
function drawMarks(pen, lead, points, reachUv) {
  const marks = [["Q", lead.q], ["J", lead.j], ["T peak", lead.t]]
    .filter(([, ms]) => ms !== null)
    .map(([name, ms]) => [name, ms, levelAt(points, ms)]);
  for (const [, ms, uv] of marks) pen.tick("mark", ms, uv, reachUv);
  if (lead.tangent) {
    const [vertex, touch, end] = lead.tangent;
    pen.line("parabola", parabola(vertex, touch));
    pen.line("tangent", [touch, end]);
    pen.tick("end", ...end, reachUv);
    pen.line("end", [[end[0] - 12, end[1]], [end[0] + 12, end[1]]]); // the level that it meets
    marks.push(["T end", ...end]);
  }
  return marks;
}
