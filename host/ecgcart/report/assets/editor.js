// The controls with which a reader moves a T end, leaves something out, and saves the result.

const NUDGE_MS = 2; // one sample
const LEAP_MS = 10;
const FIRST_GUESS_MS = 360; // where the handle waits in an epoch without any QT

let dragged = null; // while T end is held: the pointer's distance from it, and the QT so far
let doubtfulAt = -1;

/** The QT of a lead with the reader's corrections, or null. */
function currentQt(slot, lead) {
  const { field, qtMs } = edits.at(beats.epochs[slot].index, lead);
  if (dragged?.qtMs && slot === chosen.slot && lead === chosen.lead) return dragged.qtMs;
  return field ? qtMs : beats.epochs[slot].leads[lead].automatic_ms;
}

function handleQt() {
  return currentQt(chosen.slot, chosen.lead) ?? chosenLead().automatic_ms ?? chosenEpoch().qt_ms ?? FIRST_GUESS_MS;
}

/** T end stays after the QRS and on the paper. */
function qtRange({ q, j }) {
  const [leastMs, mostMs] = review.qt_range_ms;
  return [Math.max(leastMs, Math.ceil(j - q)), Math.min(mostMs, Math.floor(beats.end_ms - q))];
}

function withinRange(qtMs, lead) {
  const [leastMs, mostMs] = qtRange(lead);
  return Math.min(Math.max(Math.round(qtMs), leastMs), mostMs);
}

/** The [first, stop] of the epochs that an edit applies to. */
function scope() {
  const { index } = chosenEpoch();
  const span = [Number(byId("span-from").value), Number(byId("span-to").value) + 1];
  return { epoch: [index, index + 1], span, all: [0, review.epochs] }[byId("scope").value];
}

/** QT follows the heart rate, so the other marks in a span move as far, and not to the same place. */
function moveTEnd(qtMs) {
  const { slot, lead } = chosen;
  if (!canCorrect(chosenLead())) return;
  const [first, stop] = scope();
  const [wasMs, nowMs] = [currentQt(slot, lead), withinRange(qtMs, chosenLead())];
  const step = beats.epochs.flatMap(({ index, leads }, other) => {
    const change = (ms) => [[index, index + 1, lead, `qt_ms,${withinRange(ms, leads[lead])}`]];
    if (other === slot) return change(nowMs);
    const follows = first <= index && index < stop && wasMs !== null && canCorrect(leads[lead]);
    return follows && currentQt(other, lead) !== null ? change(currentQt(other, lead) + nowMs - wasMs) : [];
  });
  edit(step);
}

function canCorrect(lead) {
  return lead.uv !== null && lead.q !== null;
}

function edit(step) {
  edits.add(step);
  drawChosen();
}

function restore() {
  const whole = beats.leads.every((_, lead) => edits.at(chosenEpoch().index, lead).field === "exclude");
  edit([[...scope(), whole ? null : chosen.lead, AUTOMATIC]]);
}

/** Shows the place that changes back, if the reader has moved on. */
function undo() {
  const step = edits.undo() ?? [];
  const covers = ({ index }) => step.some(([first, stop]) => first <= index && index < stop);
  const slot = covers(chosenEpoch()) ? -1 : beats.epochs.findIndex(covers);
  choose(slot < 0 ? chosen.slot : slot, step[0]?.[2] ?? chosen.lead);
}

function stepDoubtful(direction) {
  const count = review.doubtful.length;
  if (!count) return;
  doubtfulAt = (Math.max(doubtfulAt + direction, -1) + count) % count;
  const { slot, lead } = review.doubtful[doubtfulAt];
  byId("scope").value = "epoch";
  choose(slot, lead);
  byId("correcting").scrollIntoView({ block: "nearest" });
}

function save() {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([edits.toCsv()], { type: "text/csv" }));
  link.download = review.file;
  link.click();
}

const EDIT_ACTIONS = {
  "exclude-qt": () => edit([[...scope(), chosen.lead, "exclude_qt,"]]),
  "exclude-lead": () => edit([[...scope(), chosen.lead, "exclude,"]]),
  "exclude-epoch": () => edit([[...scope(), null, "exclude,"]]),
  doubtful: () => stepDoubtful(1),
  discard: () => (edits.discard(), drawChosen()),
  restore,
  undo,
  save,
};

/** Keys that correct. True if the key was one of them. */
function onEditKey(event) {
  const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  const onHandle = event.target === byId("t-end");
  const key = event.key.toLowerCase();
  if (event.ctrlKey || event.metaKey) {
    if (key !== "z" || event.shiftKey) return false;
    undo();
  } else if (direction && (onHandle || event.shiftKey)) {
    moveTEnd(Math.round(handleQt()) + direction * (onHandle && event.shiftKey ? LEAP_MS : NUDGE_MS));
  } else if (key === "n") stepDoubtful(event.shiftKey ? -1 : 1);
  else if (key === "escape" && onHandle) byId("t-end").blur();
  else return false;
  return true;
}

/** The QT that would end under the pointer. */
function qtUnder(event) {
  return ENLARGED_START_MS + pointIn(byId("enlarged").firstChild, event).x * MS_PER_MM - chosenLead().q;
}

function followDrags(handle) {
  handle.addEventListener("pointerdown", (event) => {
    handle.setPointerCapture(event.pointerId);
    dragged = { offsetMs: handleQt() - qtUnder(event), qtMs: null };
  });
  handle.addEventListener("pointermove", (event) => {
    if (!dragged) return;
    const qtMs = qtUnder(event) + dragged.offsetMs;
    if (dragged.qtMs || Math.abs(qtMs - handleQt()) >= 1) dragged.qtMs = withinRange(qtMs, chosenLead());
    drawEnlarged();
  });
  handle.addEventListener("lostpointercapture", () => {
    const qtMs = dragged?.qtMs;
    dragged = null;
    if (qtMs) moveTEnd(qtMs);
    else drawEnlarged();
  });
  handle.addEventListener("pointercancel", () => (dragged = null));
}

/** The handle lies over the paper and is never redrawn, so it keeps the pointer and the focus. */
function placeHandle(pen, widthMm) {
  const [handle, input, lead] = [byId("t-end"), byId("qt-input"), chosenLead()];
  const qtMs = currentQt(chosen.slot, chosen.lead);
  handle.hidden = input.disabled = !canCorrect(lead);
  input.value = qtMs === null ? "" : Math.round(qtMs);
  if (handle.hidden) return;
  handle.style.left = `${(100 * pen.x(lead.q + handleQt())) / widthMm}%`;
  handle.classList.toggle("unset", qtMs === null);
  [handle.ariaValueMin, handle.ariaValueMax] = [input.min, input.max] = qtRange(lead);
  handle.ariaValueNow = Math.round(handleQt());
}

/** A span always holds the chosen epoch, so that the reader sees what an edit does. */
function showScope() {
  const { index } = chosenEpoch();
  const [first, stop] = scope();
  if (index < first || index >= stop) byId("scope").value = "epoch";
  if (byId("scope").value !== "span") byId("span-from").value = byId("span-to").value = index;
  byId("span").hidden = byId("scope").value !== "span";
  byId("scope").classList.toggle("wide", byId("scope").value !== "epoch");
}

function onSpanChange({ target }) {
  const [from, to] = [byId("span-from"), byId("span-to")];
  if (from.selectedIndex > to.selectedIndex) from.value = to.value = target.value;
  choose(Math.min(Math.max(chosen.slot, from.selectedIndex), to.selectedIndex));
}

function showEditor() {
  showScope();
  const doubt = review.doubtful[doubtfulAt];
  const shown = doubt?.slot === chosen.slot && doubt.lead === chosen.lead;
  byId("doubt").textContent = shown ? `${doubtfulAt + 1} of ${review.doubtful.length}: ${doubt.why}` : "";
  byId("undo").disabled = !edits.steps.length;
  byId("save").disabled = !edits.pending && !review.applied.length;
  byId("unkept").hidden = edits.kept;
  document.body.classList.toggle("edited", edits.pending > 0);
  for (const count of document.querySelectorAll(".pending-count")) {
    count.textContent = `${edits.pending} edited value${edits.pending === 1 ? " is" : "s are"} not applied yet.`;
  }
}

function startEditor() {
  for (const { index, bounds } of beats.epochs) {
    byId("span-from").add(new Option(bounds[0], index));
    byId("span-to").add(new Option(bounds[1], index));
  }
  followDrags(byId("t-end"));
  byId("scope").addEventListener("change", showScope);
  byId("span").addEventListener("change", onSpanChange);
  byId("qt-input").addEventListener("change", ({ target }) => {
    if (target.value && target.reportValidity()) moveTEnd(target.valueAsNumber);
  });
  addEventListener("storage", () => (edits.load(), drawChosen())); // the same report in another tab
  addEventListener("beforeunload", (event) => edits.pending && !edits.kept && event.preventDefault());
}
