// An epoch's ten seconds of signal in every lead, at 25 mm/s, with each beat's label above it.

const STRIP_MM_PER_S = 25;
const STRIP_WIDTH_MM = 265;
const STRIP_LEFT_MM = 15; // holds the names and the calibration pulse
const STRIP_TOP_MM = 10; // holds the labels
const STRIP_FOOT_MM = 5; // holds the times
const STRIP_TALLEST_MM = 170; // on a printed page
const ROW_LEAST_MM = 9;
const ROW_SQUEEZE = 0.6; // rows may overlap this far before the gain is halved
const LETTERS = { dominant: "N", ectopic: "E", noisy: "?" };

/** The inverse of `pack` in strips.py: each lane in µV, with NaN where there is no sample. */
async function unpackLanes(strips, strip) {
  const packed = Uint8Array.from(atob(strip.lanes), (c) => c.charCodeAt(0));
  const stream = new Response(packed).body.pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const plane = bytes.length / 3;
  const uv = new Float32Array(plane);
  for (let at = 0, level = 0; at < plane; at++) {
    const folded = bytes[at] | (bytes[plane + at] << 8) | (bytes[2 * plane + at] << 16);
    level += (folded >> 1) ^ -(folded & 1);
    uv[at] = level === strips.no_sample ? NaN : level * strips.step_uv;
  }
  return Array.from({ length: plane / strip.frames }, (_, k) => uv.subarray(k * strip.frames, (k + 1) * strip.frames));
}

/** A lead as a sum of [lane, weight], about its median, and how far it usually strays from that. */
function stripRow(lanes, terms) {
  const uv = new Float32Array(lanes[0].length);
  for (const [lane, weight] of terms) for (let at = 0; at < uv.length; at++) uv[at] += weight * lanes[lane][at];
  const sorted = uv.filter((value, at) => at % 4 === 0 && !Number.isNaN(value)).sort();
  const quantile = (share) => sorted[Math.floor(share * (sorted.length - 1))] ?? 0;
  const middleUv = quantile(0.5);
  return { uv, middleUv, upUv: quantile(0.995) - middleUv, downUv: middleUv - quantile(0.005) };
}

/** In frames and µV, which a transform turns into millimetres. The pen lifts over a gap. */
function stripPath({ uv, middleUv }) {
  let d = "";
  for (let at = 0; at < uv.length; at++) {
    if (!Number.isNaN(uv[at])) d += `${at && !Number.isNaN(uv[at - 1]) ? " " : "M"}${at} ${Math.round(uv[at] - middleUv)}`;
  }
  return d;
}

/** The gain, and each row's baseline, such that all rows fit one page. */
function stripLayout(rows) {
  const roomMm = STRIP_TALLEST_MM - STRIP_TOP_MM - STRIP_FOOT_MM;
  const heightsMm = (gain) => rows.map((row) => Math.max(ROW_LEAST_MM, ((row.upUv + row.downUv) * gain) / 1000 + 3));
  const totalMm = (gain) => heightsMm(gain).reduce((sum, mm) => sum + mm);
  const mmPerMv = totalMm(10) * ROW_SQUEEZE > roomMm ? 5 : 10;
  const squeeze = Math.min(1, roomMm / totalMm(mmPerMv));
  let topMm = STRIP_TOP_MM;
  const baselinesMm = heightsMm(mmPerMv).map((mm, k) => {
    const offCentreMm = ((rows[k].upUv - rows[k].downUv) * mmPerMv) / 2000;
    topMm += mm * squeeze;
    return topMm - (mm / 2 - offCentreMm) * squeeze;
  });
  return { mmPerMv, baselinesMm, heightMm: Math.max(25, Math.round(topMm)) + STRIP_FOOT_MM };
}

function drawStrip(holder, strips, strip, lanes, names) {
  const rows = strips.terms.map((terms) => stripRow(lanes, terms));
  const { mmPerMv, baselinesMm, heightMm } = stripLayout(rows);
  const paper = sheet(holder, STRIP_WIDTH_MM, heightMm);
  const x = (timeS) => STRIP_LEFT_MM + timeS * STRIP_MM_PER_S;
  const write = (parent, words, place) => (svg(parent, "text", { "font-size": 3.8, ...place }).textContent = words);
  for (const [timeS, label, averaged] of strip.beats) {
    const beat = svg(paper, "g", { class: `beat ${label} ${averaged === false ? "left-out" : ""}` });
    svg(beat, "title", {}).textContent = label + { true: ", averaged", false: ", not averaged", null: "" }[averaged];
    if (averaged === false) svg(beat, "rect", { x: x(timeS) - 2.5, y: 0, width: 5, height: heightMm - STRIP_FOOT_MM });
    if (averaged !== null) svg(beat, "circle", { cx: x(timeS), cy: 7, r: 1 });
    write(beat, LETTERS[label], { x: x(timeS), y: 4.5, "text-anchor": "middle" });
  }
  rows.forEach((row, lead) => {
    const group = svg(paper, "g", { "data-lead": lead, class: "row" });
    const scale = `${STRIP_MM_PER_S / strips.fs_hz} ${-mmPerMv / 1000}`;
    const transform = `translate(${STRIP_LEFT_MM} ${baselinesMm[lead]}) scale(${scale})`;
    svg(group, "rect", { class: "target", x: 0, y: baselinesMm[lead] - 4, width: STRIP_WIDTH_MM, height: 8 });
    svg(group, "path", { class: "trace", transform, d: stripPath(row) });
    write(group, names[lead], { class: "name", x: 1, y: baselinesMm[lead] + 1.3 });
  });
  svg(paper, "path", { class: "wave", d: `M7.5 11h1v${-mmPerMv}h5v${mmPerMv}h1` });
  strip.clock.forEach((time, k) => write(paper, time, { class: "faint", x: x(2 * k), y: heightMm - 1, "text-anchor": "middle" }));
  const corner = { x: STRIP_WIDTH_MM - 1, y: heightMm - 1, "text-anchor": "end", "font-size": 3.2 };
  write(paper, `${STRIP_MM_PER_S} mm/s, ${mmPerMv} mm/mV`, { class: "faint", ...corner });
}
