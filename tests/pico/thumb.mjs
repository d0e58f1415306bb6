// Runs every opcode from seeded random states through thumb.mjs and through rp2040js, and prints
// how many the first took on, and those on which the two differ.
import { RP2040 } from "../../host/ecgcart/mpy/rp2040/library.mjs";
import { adopt, run } from "../../host/ecgcart/mpy/rp2040/thumb.mjs";

const RAM = 0x20000000;
const CODE = 0x800;
const BYTES = 0x1000; // of RAM, that are compared
const EDGES = [0, 1, 2, 31, 32, 33, 0x7fffffff, 0x80000000, 0xffffffff];

let seed = 1;
const random = () => ((seed ^= seed << 13), (seed ^= seed >>> 17), (seed ^= seed << 5), seed >>> 0);
const anyOf = (list) => list[random() % list.length];
const address = () => RAM + 0x100 + (random() & anyOf([0x1fc, 0x1fc, 0x1ff]));
const value = () => anyOf([random, () => anyOf(EDGES), address, address, () => random() & 0x3c])();

const [ours, theirs] = [new RP2040(), new RP2040()];
adopt(ours);
for (const mcu of [ours, theirs]) mcu.logger = { warn() {}, error() {}, info() {} };
const noise = Uint8Array.from({ length: BYTES }, random);
const ram = (mcu) => Buffer.from(mcu.sram.buffer, mcu.sram.byteOffset, BYTES);
const state = ({ core }, cycles) => `${cycles} ${core.APSR} ${core.registers.join()}`;

let taken = 0;
const wrong = [];
for (let trial = 0; trial < 4 << 16; trial++) {
  const opcode = trial & 0xffff, second = random() | anyOf([0, 0xf800]), flags = random();
  const registers = Array.from({ length: 15 }, value);
  registers[13] = address() & ~3;
  registers[15] = RAM + CODE + (random() & 2);
  for (const mcu of [ours, theirs]) {
    mcu.sram.set(noise);
    mcu.writeUint16(registers[15], opcode);
    mcu.writeUint16(registers[15] + 2, second & 0xffff);
    mcu.core.registers.set(registers);
    mcu.core.APSR = flags;
  }
  const cycles = run(ours.core, 1);
  taken += cycles > 0;
  const expected = state(theirs, cycles && theirs.core.executeInstruction());
  if (state(ours, cycles) !== expected || !ram(ours).equals(ram(theirs))) wrong.push(opcode);
}
console.log(JSON.stringify({ taken, wrong: wrong.slice(0, 20).map((it) => it.toString(16)) }));
