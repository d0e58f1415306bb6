// rp2040js, from the folder that `make toolchain` fills. The first argument names it.
import { createRequire } from "node:module";
import { join } from "node:path";

export const home = process.argv[2];
export const { GPIOPinState, RP2040, USBCDC } = createRequire(join(home, "package.json"))("rp2040js");
