// Runs the instructions that touch only registers and plain memory, several times as fast as
// rp2040js does. It leaves every other one to rp2040js, whose cycle counts it keeps. A test holds
// the two equal on every opcode.

const REGION_BYTES = 1 << 21; // ROM, flash and RAM each have one in `memory`
const RAM = 0x20000000;
const RAM_BYTES = 264 * 1024;
const [FLASH, ROM_BYTES] = [0x10000000, 16 * 1024];

const place = (address) => ((address >> 28) << 21) | (address & (REGION_BYTES - 1));
const inRam = (address) => (address - RAM) >>> 0 < RAM_BYTES;
const readable = (address) => inRam(address) || (address - FLASH) >>> 0 < REGION_BYTES || address >>> 0 < ROM_BYTES;
const count = (list) => (list ? (list & 1) + count(list >> 1) : 0);
const REGISTERS_IN = Uint8Array.from({ length: 512 }, (_, list) => count(list));

const bytes = new Uint8Array(4 * REGION_BYTES);
const halves = new Uint16Array(bytes.buffer);
const words = new Int32Array(bytes.buffer);
const r = new Int32Array(16);

export const flash = bytes.subarray(REGION_BYTES, 2 * REGION_BYTES).fill(0xff);
export const meter = { lowestSp: RAM + RAM_BYTES, profile: null };

/** Gives a new RP2040 the registers and memory of this module. The flash keeps its contents. */
export function adopt(mcu) {
  const view = (array) => new DataView(array.buffer, array.byteOffset, array.byteLength);
  mcu.bootrom = new Uint32Array(bytes.buffer, 0, mcu.bootrom.length);
  mcu.flash = flash;
  mcu.flashView = view(flash);
  mcu.sram = bytes.subarray(place(RAM), place(RAM) + RAM_BYTES);
  mcu.sramView = view(mcu.sram);
  mcu.core.registers = new Uint32Array(r.fill(0).buffer);
}

/** Runs until `most` cycles have passed or an instruction is beyond it. Returns the cycles. */
export function run(core, most) {
  // The flags: N is the sign of n, Z is whether z is 0, C is c, and V is the sign of v.
  let n = core.N ? -1 : 0, z = core.Z ? 0 : 1, c = core.C ? 1 : 0, v = core.V ? -1 : 0;
  let pc = r[15] & ~1;
  let cycles = 0;
  const profile = meter.profile;
  running: while (cycles < most && readable(pc)) {
    const op = halves[place(pc) >> 1];
    const d = op & 7, m = (op >> 3) & 7, high = (op >> 8) & 7, five = (op >> 6) & 31;
    let next = (pc + 2) | 0, cost = 1;
    // An addition is a + b + carry into register `to`, or nowhere. A transfer has a `kind`, as in
    // the register-offset encoding, an address in a, and its register in `to`.
    let a = 0, b = 0, carry = -1, kind = -1, to = d;
    switch (op >> 11) {
      case 0: // LSLS
        if (five) c = (r[m] >>> (32 - five)) & 1;
        r[d] = n = z = r[m] << five;
        break;
      case 1: // LSRS
        c = (r[m] >>> (five - 1)) & 1;
        r[d] = n = z = five ? (r[m] >>> five) | 0 : 0;
        break;
      case 2: // ASRS
        c = (r[m] >>> (five - 1)) & 1;
        r[d] = n = z = r[m] >> (five || 31);
        break;
      case 3: // ADDS, SUBS
        a = r[m];
        b = op & 0x400 ? five & 7 : r[five & 7];
        carry = (op >> 9) & 1;
        b ^= -carry | 0;
        break;
      case 4: // MOVS
        r[high] = n = z = op & 0xff;
        break;
      case 5: // CMP
        a = r[high], b = ~(op & 0xff), carry = 1, to = -1;
        break;
      case 6: // ADDS
        a = r[high], b = op & 0xff, carry = 0, to = high;
        break;
      case 7: // SUBS
        a = r[high], b = ~(op & 0xff), carry = 1, to = high;
        break;
      case 8: {
        const wideD = d | ((op >> 4) & 8), wideM = (op >> 3) & 15, shift = r[m] & 0xff;
        switch (five) {
          case 0: r[d] = n = z = r[d] & r[m]; break;
          case 1: r[d] = n = z = r[d] ^ r[m]; break;
          case 2: case 3: case 4: // LSLS, LSRS, ASRS
            if (shift > 31) break running;
            if (shift) c = (r[d] >>> (five === 2 ? 32 - shift : shift - 1)) & 1;
            r[d] = n = z = five === 2 ? r[d] << shift : five === 3 ? (r[d] >>> shift) | 0 : r[d] >> shift;
            break;
          case 5: a = r[d], b = r[m], carry = c; break; // ADCS
          case 6: a = r[d], b = ~r[m], carry = c; break; // SBCS
          case 8: n = z = r[d] & r[m]; break; // TST
          case 9: b = ~r[m], carry = 1; break; // NEGS
          case 10: a = r[d], b = ~r[m], carry = 1, to = -1; break; // CMP
          case 11: a = r[d], b = r[m], carry = 0, to = -1; break; // CMN
          case 12: r[d] = n = z = r[d] | r[m]; break;
          case 13: r[d] = n = z = Math.imul(r[d], r[m]); break;
          case 14: r[d] = n = z = r[d] & ~r[m]; break;
          case 15: r[d] = n = z = ~r[m]; break;
          case 16: case 17: case 18: case 19: // ADD
            if (wideM === 15 || wideD === 15 || wideD === 13) break running;
            r[wideD] += r[wideM];
            break;
          case 20: case 21: case 22: case 23: // CMP
            if (wideM === 15 || wideD === 15) break running;
            a = r[wideD], b = ~r[wideM], carry = 1, to = -1;
            break;
          case 24: case 25: case 26: case 27: // MOV
            if (wideM === 15 || wideD === 13) break running;
            if (wideD === 15) next = r[wideM] & ~1, cost = 2;
            else r[wideD] = r[wideM];
            break;
          case 28: case 29: case 30: case 31: // BX, BLX
            if (d || wideM > 14 || r[wideM] < 0) break running;
            if (op & 0x80) r[14] = next | 1;
            next = r[wideM] & ~1, cost = 2;
            break;
          default: break running;
        }
        break;
      }
      case 9: // LDR from a literal
        kind = 4, to = high, a = (((pc + 4) & ~3) + ((op & 0xff) << 2)) | 0;
        break;
      case 10: case 11:
        kind = (op >> 9) & 7, a = (r[m] + r[five & 7]) | 0;
        break;
      case 12: case 13: // STR, LDR
        kind = (op >> 9) & 4, a = (r[m] + (five << 2)) | 0;
        break;
      case 14: case 15: // STRB, LDRB
        kind = ((op >> 9) & 4) | 2, a = (r[m] + five) | 0;
        break;
      case 16: case 17: // STRH, LDRH
        kind = ((op >> 9) & 4) | 1, a = (r[m] + (five << 1)) | 0;
        break;
      case 18: case 19: // STR, LDR on the stack
        kind = (op >> 9) & 4, to = high, a = (r[13] + ((op & 0xff) << 2)) | 0;
        break;
      case 21: // ADD to SP, into a register
        r[high] = r[13] + ((op & 0xff) << 2);
        break;
      case 22:
        if (high === 0) { // ADD, SUB on SP
          r[13] += op & 0x80 ? -((op & 0x7f) << 2) | 0 : (op & 0x7f) << 2;
        } else if (high === 2) { // SXTH, SXTB, UXTH, UXTB
          const spare = op & 0x40 ? 24 : 16;
          r[d] = op & 0x80 ? (r[m] << spare) >>> spare : (r[m] << spare) >> spare;
        } else if (high >> 1 === 2) { // PUSH
          const sp = (r[13] - 4 * REGISTERS_IN[op & 0x1ff]) | 0;
          if (!inRam(sp) || !inRam(r[13] - 4)) break running;
          let at = place(sp) >> 2;
          for (let k = 0; k < 8; k++) if (op & (1 << k)) words[at++] = r[k];
          if (op & 0x100) words[at] = r[14];
          r[13] = sp, cost += REGISTERS_IN[op & 0xff];
        } else break running;
        if (r[13] < meter.lowestSp) meter.lowestSp = r[13];
        break;
      case 23: { // POP
        const listed = REGISTERS_IN[op & 0xff];
        let at = place(r[13]) >> 2;
        if (high >> 1 !== 2 || !inRam(r[13]) || (op & 0x100 && words[at + listed] < 0)) break running;
        for (let k = 0; k < 8; k++) if (op & (1 << k)) r[k] = words[at++];
        if (op & 0x100) next = words[at] & ~1, cost = 3;
        r[13] += 4 * REGISTERS_IN[op & 0x1ff], cost += listed;
        break;
      }
      case 24: case 25: { // STMIA, LDMIA
        const base = r[high], listed = REGISTERS_IN[op & 0xff];
        if (base & 3 || !inRam(base) || !inRam(base + 4 * listed)) break running;
        for (let k = 0, at = place(base) >> 2; k < 8; k++) {
          if (!(op & (1 << k))) continue;
          if (op & 0x800) r[k] = words[at++];
          else words[at++] = r[k];
        }
        if (!(op & (1 << high))) r[high] = base + 4 * listed;
        cost += listed;
        break;
      }
      case 26: case 27: { // B with a condition
        let holds;
        switch ((op >> 9) & 7) {
          case 0: holds = z === 0; break;
          case 1: holds = c !== 0; break;
          case 2: holds = n < 0; break;
          case 3: holds = v < 0; break;
          case 4: holds = c !== 0 && z !== 0; break;
          case 5: holds = (n ^ v) >= 0; break;
          case 6: holds = (n ^ v) >= 0 && z !== 0; break;
          default: break running;
        }
        if (holds === !(op & 0x100)) next = (pc + 4 + ((op << 24) >> 23)) | 0, cost = 2;
        break;
      }
      case 28: // B
        next = (pc + 4 + ((op << 21) >> 20)) | 0, cost = 2;
        break;
      case 30: { // BL, within 4 MB
        const low = halves[place(next) >> 1];
        if (low >> 11 !== 31) break running;
        r[14] = (pc + 4) | 1;
        next = (pc + 4 + ((op << 21) >> 9) + ((low & 0x7ff) << 1)) | 0, cost = 3;
        break;
      }
      default: break running;
    }
    if (carry >= 0) {
      n = z = (a + b + carry) | 0;
      c = ((a & b) | ((a | b) & ~n)) >>> 31;
      v = (a ^ n) & (b ^ n);
      if (to >= 0) r[to] = n;
    } else if (kind >= 0) {
      if (!(kind < 3 ? inRam(a) : readable(a))) break;
      const at = place(a);
      switch (kind) {
        case 0: if (a & 3) break running; words[at >> 2] = r[to]; break;
        case 1: if (a & 1) break running; halves[at >> 1] = r[to]; break;
        case 2: bytes[at] = r[to]; break;
        case 3: r[to] = (bytes[at] << 24) >> 24; break;
        case 4: if (a & 3) break running; r[to] = words[at >> 2]; break;
        case 5: if (a & 1) break running; r[to] = halves[at >> 1]; break;
        case 6: r[to] = bytes[at]; break;
        default: if (a & 1) break running; r[to] = (halves[at >> 1] << 16) >> 16;
      }
      cost = 2;
    }
    if (profile !== null) profile[place(pc) >> 1] += cost;
    pc = next;
    cycles = (cycles + cost) | 0;
  }
  r[15] = pc;
  core.N = n < 0, core.Z = z === 0, core.C = c !== 0, core.V = v < 0;
  return cycles;
}
