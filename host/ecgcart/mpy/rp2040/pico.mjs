// A Raspberry Pi Pico from reset to reset: rp2040js's RP2040, with the flash chip that it lacks and
// the faults that it overlooks.
import { readFileSync } from "node:fs";
import { join } from "node:path";

import { RP2040, home } from "./library.mjs";
import { adopt, flash, meter, run } from "./thumb.mjs";

export const CYCLE_NS = 8; // 125 MHz
const FLASH = 0x10000000;
const RAM = 0x20000000;
const STACK_TOP = 0x20042000;
const WATCHDOG = 0x40058;
const ROM_FUNCTIONS = 0x14; // holds the address of their table
const [BKPT, BX_LR] = [0xbe00, 0x4770];
const LONGEST_RUN = 1 << 24; // cycles

const hex = (number) => `0x${(number >>> 0).toString(16)}`;

/** What would be a HardFault on silicon. */
export class Fault extends Error {}

export class Pico {
  /** `before` is the Pico that its watchdog has reset, if any. */
  constructor(before) {
    this.mcu = new RP2040();
    this.clock = this.mcu.clock;
    this.bornNs = before ? before.nowNs : 0;
    this.busyCycles = before ? before.busyCycles : 0;
    this.paused = false; // set it to end `runUntil` early
    this.hung = false; // the processor stands still, and only its watchdog runs on
    this.expired = false;
    adopt(this.mcu);
    this.#loadRom();
    this.#watchAccesses();
    this.#armWatchdog(before);
    for (const pin of this.mcu.gpio) pin.setInputValue(false); // every pin has a level
    this.mcu.core.SP = STACK_TOP;
    this.mcu.core.PC = FLASH;
  }

  get nowNs() {
    return this.bornNs + this.clock.nanos;
  }

  runUntil(endNs) {
    const { clock, mcu: { core } } = this;
    this.paused = false;
    while (!this.paused && this.nowNs < endNs) {
      const freeNs = Math.min(endNs - this.nowNs, clock.nextAlarm ? clock.nanosToNextAlarm : Infinity);
      // MicroPython sets SEVONPEND, so even a masked interrupt ends a wait.
      if (core.waiting && core.pendingInterrupts & core.enabledInterrupts) core.waiting = false;
      if (core.waiting || this.hung) {
        clock.tick(freeNs);
        continue;
      }
      const most = Math.min(Math.ceil(freeNs / CYCLE_NS), LONGEST_RUN);
      const cycles = (core.interruptsUpdated ? 0 : run(core, most)) || this.#step();
      this.busyCycles += cycles;
      clock.tick(cycles * CYCLE_NS);
    }
  }

  #step() {
    const { core } = this.mcu;
    const pc = core.PC;
    const cycles = core.executeInstruction();
    if (meter.profile) meter.profile[(((pc >> 28) << 21) | (pc & 0x1fffff)) >> 1] += cycles;
    return cycles;
  }

  /** The ROM's flash routines become breakpoints, and their work is done here. */
  #loadRom() {
    const { mcu } = this;
    const r = mcu.core.registers;
    const rom = new Uint16Array(mcu.bootrom.buffer, 0, 2 * mcu.bootrom.length);
    new Uint8Array(rom.buffer).set(readFileSync(join(home, "bootrom.bin")));
    const nothing = () => {};
    const routines = {
      RE: () => flash.fill(0xff, r[0], r[0] + r[1]),
      RP: () => mcu.sram.subarray(r[1] - RAM, r[1] - RAM + r[2]).forEach((byte, k) => (flash[r[0] + k] &= byte)),
      IF: nothing, EX: nothing, FC: nothing, CX: nothing,
    };
    const work = new Map();
    for (let at = rom[ROM_FUNCTIONS >> 1] >> 1; rom[at]; at += 2) {
      const routine = routines[String.fromCharCode(rom[at] & 0xff, rom[at] >> 8)];
      if (routine) {
        rom.set([BKPT, BX_LR], rom[at + 1] >> 1);
        work.set((rom[at + 1] & ~1) + 2, routine);
      }
    }
    mcu.onBreak = () => (work.get(r[15]) ?? (() => this.#fault("a breakpoint or a panic")))();
  }

  #watchAccesses() {
    const { mcu, mcu: { core } } = this;
    for (const [size, bits] of [[2, 16], [4, 32]]) {
      const check = (address) => address & (size - 1) && this.#fault(`an unaligned access to ${hex(address)}`);
      const read = mcu[`readUint${bits}`].bind(mcu), write = mcu[`writeUint${bits}`].bind(mcu);
      core[`readUint${bits}`] = (address) => (check(address), read(address));
      core[`writeUint${bits}`] = (address, value) => (check(address), write(address, value));
    }
    // rp2040js only logs these: SEV, an instruction that does not exist, and an address that does not.
    const quiet = () => {};
    mcu.logger = {
      debug: quiet,
      error: quiet,
      info: (_, text) => text === "SEV" && (core.eventRegistered = true),
      warn: (_, text) => /not implemented yet|invalid memory|undefined address/.test(text) && this.#fault(text),
    };
    mcu.peripherals[0x14000] = { readUint32: () => 0xffffffff, writeUint32Atomic: quiet }; // the cache
  }

  #armWatchdog(before) {
    const watchdog = this.mcu.peripherals[WATCHDOG];
    if (before) {
      watchdog.reason = before.mcu.peripherals[WATCHDOG].reason;
      watchdog.scratchData = before.mcu.peripherals[WATCHDOG].scratchData;
    }
    watchdog.onWatchdogTrigger = () => {
      watchdog.alarm.enable = false;
      this.expired = this.paused = true;
    };
  }

  #fault(cause) {
    throw new Fault(`${cause}, near ${hex(this.mcu.core.PC)}`);
  }
}
