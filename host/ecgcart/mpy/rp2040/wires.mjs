// The wires between the Pico and the ADS1298, whose model and rules are in Python. Whatever happens
// on them is logged for the model, and the Pico pauses wherever the model must answer. Only frames
// are shifted out unasked, from the model's forecast of its next conversions.
import { GPIOPinState } from "./library.mjs";

const FUNCTION_SPI = 1;
const [SPO, SPH] = [6, 7]; // bits of SSPCR0
const READ_GAP_NS = 20e3; // a longer pause of SCLK ends the reading of a frame

export class Wires {
  log = []; // [ns, what, ...details]
  #pico;
  #spi;
  #pins;
  #forecast = { frames: [] };
  #frame = []; // the latest conversion
  #read = null; // the log's entry for the frame being read
  #shifted = 0;
  #clockedNs = 0;
  #byte = 0;

  /** `pins` has the bus's number, and the GPIO of each wire. */
  constructor(pico, pins) {
    const { clock, mcu } = (this.#pico = pico);
    this.#pins = pins;
    this.#spi = mcu.spi[pins.spi];
    for (const name of ["chip_select", "reset"]) {
      // One that is not driven is taken to be pulled up.
      mcu.gpio[pins[name]].addListener((now, before) => {
        const low = now === GPIOPinState.Low;
        if (low !== (before === GPIOPinState.Low)) this.#ask(name, low ? 0 : 1);
      });
    }
    this.dataReady = mcu.gpio[pins.data_ready];
    this.dataReady.setInputValue(true);
    this.conversion = clock.createAlarm(() => this.#convert());
    const byteEnds = clock.createAlarm(() => this.#exchange());
    this.#spi.onTransmit = (byte) => {
      this.#byte = byte;
      byteEnds.schedule(8e9 / this.#spi.clockFrequency);
    };
  }

  /** `forecast` has frames, first_ns, period_ns, wired (DRDY), and streaming (zeros read frames). */
  expect(forecast) {
    this.#forecast = { ...forecast, frames: forecast.frames.map((it) => Buffer.from(it, "hex")) };
    if (forecast.frames.length) this.conversion.schedule(Math.max(forecast.first_ns - this.#pico.nowNs, 0));
    else this.conversion.cancel();
  }

  answer(byte) {
    this.#spi.completeTransmit(byte);
  }

  /** Whether a frame is being read, so that its entry in the log is not yet whole. */
  get reading() {
    return this.#read !== null && this.#pico.nowNs - this.#clockedNs <= READ_GAP_NS;
  }

  #ask(...event) {
    this.#read = null;
    this.log.push([this.#pico.nowNs, ...event]);
    this.#pico.paused = true;
  }

  #bus() {
    const { gpio } = this.#pico.mcu, mode = this.#spi.control0;
    const routed = ["clock", "mosi", "miso"].every((it) => gpio[this.#pins[it]].functionSelect === FUNCTION_SPI);
    return [routed ? this.#spi.clockFrequency : 0, (mode >> SPO) & 1, (mode >> SPH) & 1];
  }

  #convert() {
    const { frames, period_ns, wired } = this.#forecast;
    this.#frame = frames.shift();
    this.#shifted = 0; // which garbles a read that is under way
    this.log.push([this.#pico.nowNs, "conversion"]);
    if (wired) {
      if (!this.dataReady.rawInputValue) this.dataReady.setInputValue(true);
      this.dataReady.setInputValue(false);
    }
    if (frames.length) this.conversion.schedule(period_ns);
  }

  #exchange() {
    const nowNs = this.#pico.nowNs;
    if (!this.dataReady.rawInputValue) this.dataReady.setInputValue(true);
    if (this.#byte || !this.#forecast.streaming) return this.#ask("byte", this.#byte, this.#bus());
    if (!this.reading || this.#read[2] === this.#frame.length) {
      this.log.push((this.#read = [nowNs, "read", 0, this.#bus()]));
      this.#shifted = 0;
    }
    this.#read[2]++;
    this.#clockedNs = nowNs;
    this.answer(this.#frame[this.#shifted++] ?? 0);
  }
}
