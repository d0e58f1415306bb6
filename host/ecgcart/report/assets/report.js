// Draws the payload, and follows the reader's choice of epoch (a slot) and lead.

const { charts, beats, st, strips, review } = JSON.parse(document.getElementById("payload").textContent);
const chosen = { slot: beats.first_slot, lead: beats.first_lead };
const byId = (id) => document.getElementById(id);
const chosenEpoch = () => beats.epochs[chosen.slot];
const chosenLead = () => chosenEpoch().leads[chosen.lead];
const edits = new Edits(review);

const GUTTER_MM = 10; // holds the calibration pulse
const LABEL_MM = 5; // above each row of beats
const NARROWEST_MM = 120; // so that a sheet of few leads is not blown up
const ENLARGED_START_MS = -100;
const ENLARGED_ASPECT = 3; // always the same, so that the buttons below it stay in place
const STAGE_MS = [-100, 400];
const ST_SPAN_MS = 80;

/** A lead's average beat as [ms, µV] points; none where the lead had no signal. */
function beatPoints(slot, lead, fromMs = beats.start_ms, toMs = beats.end_ms) {
  const coded = beats.epochs[slot]?.leads[lead].uv ?? "";
  const bytes = new DataView(Uint8Array.from(atob(coded), (c) => c.charCodeAt(0)).buffer);
  const point = (_, i) => [beats.first_sample_ms + i * beats.sample_ms, bytes.getInt16(2 * i, true)];
  const points = Array.from({ length: bytes.byteLength / 2 }, point);
  return points.filter(([ms]) => ms >= fromMs && ms <= toMs);
}

/** The chosen epoch's beat over the resting one, with the machine's marks and the reader's. */
function drawBeat(pen, lead, fromMs, toMs, tickUv) {
  const points = beatPoints(chosen.slot, lead, fromMs, toMs);
  const measured = chosenEpoch().leads[lead];
  const field = fieldOf(lead);
  pen.parent.classList.toggle("overruled", field !== AUTOMATIC);
  pen.parent.classList.toggle("excluded", field === "exclude");
  if (chosen.slot !== beats.rest) pen.line("rest", beatPoints(beats.rest, lead, fromMs, toMs));
  pen.line("wave", points);
  if (!points.length) return [];
  const marks = drawMarks(pen, measured, points, tickUv);
  const automatic = marks.filter(([name]) => !field || name !== "T end");
  if (field !== "qt_ms" || !canCorrect(measured)) return automatic;
  const endMs = measured.q + currentQt(chosen.slot, lead);
  pen.tick("reader", endMs, levelAt(points, endMs), 1.3 * tickUv);
  return [...automatic, ["T end", endMs, levelAt(points, endMs)]];
}

/** What the reader has done to a lead of the chosen epoch. */
function fieldOf(lead) {
  return dragged?.qtMs && lead === chosen.lead ? "qt_ms" : edits.at(chosenEpoch().index, lead).field;
}

function qtLabel(lead) {
  const measured = chosenEpoch().leads[lead];
  const words = { qt_ms: `QT ${Math.round(currentQt(chosen.slot, lead))}`, exclude: "left out", exclude_qt: "QT left out" };
  return (canCorrect(measured) && words[fieldOf(lead)]) || measured.label;
}

function drawAllLeads() {
  const cellMm = (beats.end_ms - beats.start_ms) / MS_PER_MM;
  const reachMm = (row, side) => Math.max(...row.map((k) => beats.reach_uv[k][side])) / UV_PER_MM;
  const heightMm = (row) => LABEL_MM + reachMm(row, 0) + reachMm(row, 1);
  const widthMm = Math.max(GUTTER_MM + cellMm * beats.grid[0].length, NARROWEST_MM);
  const paper = sheet(byId("twelve"), widthMm, beats.grid.reduce((mm, r) => mm + heightMm(r), 0));
  paper.style.setProperty("--true-width", `${widthMm}mm`);
  let topMm = 0;
  for (const row of beats.grid) {
    const baseline = topMm + LABEL_MM + reachMm(row, 0);
    const [topUv, bottomUv] = [(baseline - topMm) * UV_PER_MM, -reachMm(row, 1) * UV_PER_MM];
    if (!topMm) drawCalibration(new Pen(paper, 0, baseline, 0, widthMm / 60));
    row.forEach((lead, column) => {
      const cell = svg(paper, "g", { "data-lead": lead, class: lead === chosen.lead ? "chosen" : "" });
      const pen = new Pen(cell, GUTTER_MM + column * cellMm, baseline, beats.start_ms, widthMm / 52);
      pen.box("target", beats.start_ms, beats.end_ms, topUv, bottomUv);
      drawBeat(pen, lead, beats.start_ms + 20, beats.end_ms - 20, 130);
      pen.heading(beats.start_ms + 20, topUv - 380, beats.leads[lead], qtLabel(lead));
    });
    topMm += heightMm(row);
  }
}

function drawCalibration(pen) {
  pen.line("wave", [[10, 0], [50, 0], [50, 1000], [150, 1000], [150, 0], [190, 0]]);
  pen.text("faint", 100, -300, "1 mV", "middle");
  pen.text("faint", 100, -600, "0.1 s", "middle");
}

/** One lead's ST segment and T wave; the QRS may run off the sheet. */
function drawEnlarged() {
  const { lead, slot } = chosen;
  const afterQrsMs = (beats.epochs[slot].leads[lead].j ?? 60) + 10;
  const levels = [slot, beats.rest].flatMap((s) => beatPoints(s, lead, afterQrsMs)).map((p) => p[1]);
  const highMm = Math.ceil(Math.max(0, ...levels) / UV_PER_MM) + 3;
  const lowMm = Math.ceil(Math.max(0, ...levels.map((uv) => -uv)) / UV_PER_MM) + 3;
  const spanMm = (beats.end_ms - ENLARGED_START_MS) / MS_PER_MM;
  const widthMm = Math.max(spanMm, ENLARGED_ASPECT * (highMm + lowMm));
  const baselineMm = highMm + Math.floor((widthMm / ENLARGED_ASPECT - highMm - lowMm) / 2 + 0.01);
  const paper = sheet(byId("enlarged"), widthMm, widthMm / ENLARGED_ASPECT);
  const pen = new Pen(paper, 0, baselineMm, ENLARGED_START_MS, widthMm / 44);
  const [rightMs, topUv] = [ENLARGED_START_MS + widthMm * MS_PER_MM, baselineMm * UV_PER_MM];
  const textUv = pen.fontMm * UV_PER_MM;
  const [, touch, end] = beats.epochs[slot].leads[lead].tangent ?? [];
  const inverted = touch !== undefined && touch[1] < end[1];
  pen.line("level", [[ENLARGED_START_MS, 0], [rightMs, 0]]);
  for (const [name, ms, uv] of drawBeat(pen, lead, ENLARGED_START_MS, beats.end_ms, 70)) {
    const above = name === "T peak" ? !inverted : name === "T end" && inverted;
    pen.text("", ms, above ? uv + 90 : uv - 80 - textUv, name, "middle");
  }
  const was = fieldOf(lead) && canCorrect(chosenLead()) ? `, was ${chosenLead().label}` : "";
  pen.heading(rightMs - 10, topUv - 1.3 * textUv, beats.leads[lead], qtLabel(lead) + was, "end");
  placeHandle(pen, widthMm);
}

function fillLeadTable() {
  const body = byId("lead-table").tBodies[0];
  body.replaceChildren();
  beats.epochs[chosen.slot].leads.forEach(({ cells }, lead) => {
    const row = body.insertRow();
    row.dataset.lead = lead;
    row.classList.toggle("chosen", lead === chosen.lead);
    for (const text of [beats.leads[lead], ...cells]) row.insertCell().textContent = text;
    if (edits.isPending(chosenEpoch().index, lead)) {
      row.classList.add("overruled");
      row.lastChild.textContent = `not applied yet: ${qtLabel(lead)}`;
    }
  });
}

function drawStageBeat(holder) {
  const { slot, lead } = holder.parentElement.dataset;
  const [upUv, downUv] = beats.reach_uv[lead];
  const paper = sheet(holder, (STAGE_MS[1] - STAGE_MS[0]) / MS_PER_MM, (upUv + downUv) / UV_PER_MM);
  const pen = new Pen(paper, 0, upUv / UV_PER_MM, STAGE_MS[0], 0);
  pen.line("level", STAGE_MS.map((ms) => [ms, 0]));
  if (st.qrs_end_ms !== null) {
    pen.box("shade", st.qrs_end_ms, st.qrs_end_ms + ST_SPAN_MS, upUv, -downUv);
    pen.tick("mark", st.qrs_onset_ms, 0, 200);
  }
  pen.line("wave", beatPoints(slot, lead, ...STAGE_MS));
}

async function showStrip(holder, slot) {
  if (holder.dataset.shown === String(slot)) return;
  holder.dataset.shown = slot;
  const strip = strips.by_slot[slot];
  const lanes = strip && (await unpackLanes(strips, strip));
  if (holder.dataset.shown !== String(slot)) return; // the reader has moved on
  if (strip) drawStrip(holder, strips, strip, lanes, beats.leads);
  else holder.textContent = "The signal of this epoch is not in the report.";
}

async function drawChosenStrip() {
  if (!byId("strip")) return;
  byId("strip-title").textContent = chosenEpoch().title;
  await showStrip(byId("strip"), chosen.slot);
  byId("strip").querySelectorAll(".row").forEach((row, lead) => row.classList.toggle("chosen", lead === chosen.lead));
}

function drawChosen() {
  const epoch = chosenEpoch();
  byId("epoch-title").textContent = epoch.title;
  byId("epoch-facts").textContent = [epoch.facts, epoch.reason].filter(Boolean).join(". ");
  byId("rest-key").hidden = beats.rest === null || beats.rest === chosen.slot;
  moveCursors(epoch.share);
  drawAllLeads();
  drawEnlarged();
  fillLeadTable();
  showEditor();
  byId("reader-key").hidden = !beats.leads.some((_, lead) => fieldOf(lead) === "qt_ms");
  return drawChosenStrip();
}

function choose(slot = chosen.slot, lead = chosen.lead) {
  chosen.slot = Math.min(Math.max(Number(slot), 0), beats.epochs.length - 1);
  chosen.lead = Number(lead);
  drawChosen();
}

/** On a narrow screen the beats are not beside the charts, so go to them. */
function revealBeats() {
  if (getComputedStyle(byId("beats")).position !== "sticky") byId("beats").scrollIntoView({ block: "nearest" });
}

function onChartChoice({ slot, lead }) {
  if (slot === undefined) return;
  choose(slot, lead);
  revealBeats();
}

const STRIP_ACTIONS = {
  zoom: (button) => (button.ariaPressed = byId("strip").classList.toggle("zoomed")),
  ectopic: () => choose(strips.ectopic.find((slot) => slot > chosen.slot) ?? strips.ectopic[0]),
};

function onPageClick(event) {
  const control = event.target.closest("[data-slot], [data-lead], [data-step], [data-action]");
  if (!control) return;
  event.preventDefault();
  const { slot, lead, step, action } = control.dataset;
  if (action) (EDIT_ACTIONS[action] ?? STRIP_ACTIONS[action])(control);
  else choose(step ? chosen.slot + Number(step) : slot, lead);
  if (control.hash === "#signal") byId("signal").scrollIntoView();
  else if (slot && lead) revealBeats();
}

function onKey(event) {
  if (event.altKey || event.target.matches("input")) return;
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (onEditKey(event)) event.preventDefault();
  else if (step && !event.metaKey) {
    event.preventDefault();
    choose(chosen.slot + step);
  }
}

async function start() {
  const name = CSS.escape(byId("record-name").textContent.slice(0, 60));
  document.documentElement.style.setProperty("--record", `"${name}"`); // for each printed page
  if (beats.epochs.length) {
    startEditor();
    document.addEventListener("click", onPageClick);
    document.addEventListener("keydown", onKey);
    for (const [id, chart] of Object.entries(charts)) drawChart(byId(id), chart, onChartChoice);
    await drawChosen();
    document.querySelectorAll(".stage-beat").forEach(drawStageBeat);
    for (const page of document.querySelectorAll(".printed-strip")) {
      await showStrip(page.querySelector("div"), page.dataset.strip);
    }
  }
  document.body.dataset.ready = "true";
}

start();
