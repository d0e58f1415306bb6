// An emulated Pico in step with its caller: `node main.mjs TOOLCHAIN`. It answers each line of JSON
// with one, and no time passes in between. ../pico.py is the other end.
import { readFileSync, readSync, writeFileSync, writeSync } from "node:fs";

import { Fault, Pico } from "./pico.mjs";
import { flash, meter } from "./thumb.mjs";
import { UsbHost } from "./usb.mjs";
import { Wires } from "./wires.mjs";

const SLICE_NS = 1e6; // how often to look whether all is quiet
const READ_SLICE_NS = 1e4;

let pico, usb, wires, pins, analog;

function powerOn(before) {
  pico = new Pico(before);
  usb = new UsbHost(pico);
  wires = new Wires(pico, pins);
  const { adc } = pico.mcu, convert = adc.onADCRead;
  adc.onADCRead = (channel) => {
    if (analog?.channel === channel) {
      analog.firstNs ??= pico.nowNs;
      const index = Math.round((pico.nowNs - analog.firstNs) / analog.period_ns);
      adc.channelValues[channel] = analog.codes[Math.min(index, analog.codes.length - 1)];
    }
    convert(channel);
  };
}

const requests = {
  power_on(request) {
    flash.set(readFileSync(request.flash));
    pins = request.pins;
    powerOn(null);
  },

  analog(request) {
    analog = request;
  },

  set({ reads, awake, replug, hung, profile }) {
    usb.reads = reads ?? usb.reads;
    usb.awake = awake ?? usb.awake;
    pico.hung = hung ?? pico.hung;
    if (replug) usb.replug();
    if (profile) meter.profile = new Float64Array(1 << 22);
  },

  run({ until_ns, until_quiet, sent, answer, forecast }) {
    usb.send(Buffer.from(sent, "hex"));
    if (forecast) wires.expect(forecast);
    if (answer !== null) wires.answer(answer);
    do pico.runUntil(until_quiet ? Math.min(until_ns, pico.nowNs + SLICE_NS) : until_ns);
    while (!pico.paused && pico.nowNs < until_ns && !(usb.quiet && pico.mcu.core.waiting));
    while (!pico.paused && wires.reading) pico.runUntil(pico.nowNs + READ_SLICE_NS);
    const reply = {
      now_ns: pico.nowNs,
      received: Buffer.concat(usb.received.splice(0)).toString("hex"),
      log: wires.log.splice(0),
      busy_cycles: pico.busyCycles,
      lowest_sp: meter.lowestSp,
      reset: pico.expired,
    };
    if (pico.expired) powerOn(pico);
    return reply;
  },

  save({ what, path }) {
    writeFileSync(path, { flash, ram: pico.mcu.sram, profile: meter.profile }[what]);
  },
};

function* lines() {
  const piece = Buffer.alloc(1 << 16);
  let text = "";
  for (let size; (size = readSync(0, piece)); ) {
    const found = (text + piece.latin1Slice(0, size)).split("\n");
    text = found.pop();
    yield* found;
  }
}

for (const line of lines()) {
  const request = JSON.parse(line);
  let reply;
  try {
    reply = requests[request.do](request) ?? {};
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    reply = { fault: error.message };
  }
  const bytes = Buffer.from(JSON.stringify(reply) + "\n");
  for (let at = 0; at < bytes.length; ) at += writeSync(1, bytes, at);
}
