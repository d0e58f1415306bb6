// The computer at the other end of the Pico's cable, with the serial port open. To rp2040js's
// enumeration it adds frames, the time that a packet takes, and a host that stops reading or sleeps.
import { USBCDC } from "./library.mjs";

const FRAME_NS = 1e6;
const PACKET_NS = 53e3; // 19 bulk packets fit in a frame
const IDLE_FRAMES = 3; // after which a device takes the bus for suspended
// From opening the port to the first byte. For 16 frames MicroPython queues an event for each, and
// a script that kept it busy then would overflow the queue.
const OPENING_FRAMES = 50;
const RESET_FRAMES = 20; // from plugging in to the first frame; rp2040js resets the bus after 10
const [SOF_RD, SIE_STATUS] = [0x48, 0x50];
const [SUSPENDED, RESUMED] = [1 << 4, 1 << 11]; // in SIE_STATUS
const DEV_SOF = 1 << 17; // in INTR

export class UsbHost {
  reads = true;
  awake = true;
  received = [];
  #unsent = [];
  #packets = []; // that the device has ready
  #owed = false; // whether it awaits their acknowledgement
  #idleFrames = 0;
  #openFrames = 0;
  #resetFrames = 0; // still to pass
  #usb;
  #cdc;

  constructor({ clock, mcu }) {
    const usb = (this.#usb = mcu.usbCtrl);
    this.#enumerate();
    const acknowledge = usb.indicateBufferReady.bind(usb);
    this.transfer = clock.createAlarm(() => {
      if (!this.#owed || !this.reads || !this.awake) return;
      this.#owed = false;
      this.received.push(...this.#packets.splice(0));
      acknowledge(this.#cdc.inEndpoint, false);
    });
    usb.indicateBufferReady = (endpoint, out) => {
      if (out || endpoint !== this.#cdc.inEndpoint) return acknowledge(endpoint, out);
      this.#owed = true;
      this.transfer.schedule(PACKET_NS);
    };
    this.#completeRegisters();
    const frames = clock.createAlarm(() => {
      this.#frame();
      frames.schedule(FRAME_NS);
    });
    frames.schedule(FRAME_NS);
  }

  /** Whether all has been said, each way. */
  get quiet() {
    return this.#cdc.initialized && !this.#owed && !this.#unsent.length && this.#cdc.txFIFO.empty;
  }

  send(bytes) {
    for (const byte of bytes) this.#unsent.push(byte);
  }

  /** As when the cable is put back: the bus is reset, and what was on its way is lost. */
  replug() {
    this.awake = true;
    this.#resetFrames = RESET_FRAMES;
    this.#owed = false;
    this.#idleFrames = this.#packets.length = this.#unsent.length = 0;
    this.#enumerate();
    this.#usb.resetDevice();
  }

  #enumerate() {
    this.#openFrames = 0;
    this.#cdc = new USBCDC(this.#usb);
    this.#cdc.onSerialData = (packet) => this.#packets.push(packet);
  }

  #frame() {
    const usb = this.#usb;
    if (this.#resetFrames && this.#resetFrames--) return;
    if (!this.awake) {
      if (++this.#idleFrames === IDLE_FRAMES) this.#signal(SUSPENDED);
      return;
    }
    if (this.#idleFrames >= IDLE_FRAMES) this.#signal(RESUMED);
    this.#idleFrames = 0;
    usb.sofFrameNumber++;
    usb.intRaw |= DEV_SOF;
    usb.checkInterrupts();
    if (this.#owed) this.transfer.schedule(PACKET_NS);
    const cdc = this.#cdc;
    if (cdc.initialized && ++this.#openFrames > OPENING_FRAMES && this.#unsent.length && cdc.txFIFO.empty) {
      const bytes = this.#unsent.splice(0, cdc.txFIFO.size), last = bytes.pop();
      for (const byte of bytes) cdc.txFIFO.push(byte);
      cdc.sendSerialByte(last); // which starts the transfer
    }
  }

  #signal(bit) {
    this.#usb.sieStatus |= bit;
    this.#usb.sieStatusUpdated();
  }

  /** Reading the frame's number clears its interrupt, and SUSPENDED is cleared by writing it. */
  #completeRegisters() {
    const usb = this.#usb;
    const read = usb.readUint32.bind(usb), write = usb.writeUint32.bind(usb);
    usb.readUint32 = (offset) => {
      if (offset === SOF_RD) {
        usb.intRaw &= ~DEV_SOF;
        usb.checkInterrupts();
      }
      return read(offset);
    };
    usb.writeUint32 = (offset, value) => {
      if (offset === SIE_STATUS) usb.sieStatus &= ~(usb.rawWriteValue & SUSPENDED);
      write(offset, value);
    };
  }
}
