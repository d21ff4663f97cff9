import { decodeUtf8 } from "../../../firmware/codec/text.ts";
import { checked, libc, O_CLOEXEC, O_NOCTTY, O_NONBLOCK, O_RDWR, TCSANOW } from "./libc.ts";

const OPEN_FLAGS = O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC;
const PATH_BYTES = 128;
/** More than `struct termios` takes on any system. */
const TERMIOS_BYTES = 256;

export interface PseudoTerminal {
  /** What the host opens. */
  readonly path: string;
  readonly master: number;
  /** We hold the host's side open too. Otherwise ours would fail whenever the host closed it. */
  readonly slave: number;
}

export function openPseudoTerminal(): PseudoTerminal {
  const master = checked(libc.openPseudoTerminal(OPEN_FLAGS));
  try {
    checked(libc.grantpt(master));
    checked(libc.unlockpt(master));
    const name = new Uint8Array(PATH_BYTES);
    libc.ptsname(master, name, BigInt(name.length));
    const slave = checked(libc.open(name, OPEN_FLAGS));
    makeRaw(slave);
    return { path: decodeUtf8(name.subarray(0, name.indexOf(0))), master, slave };
  } catch (error) {
    libc.close(master);
    throw error;
  }
}

/** No echo and no line editing, so that a host which sets nothing up still gets clean bytes. */
function makeRaw(terminal: number): void {
  const termios = new Uint8Array(TERMIOS_BYTES);
  checked(libc.tcgetattr(terminal, termios));
  libc.cfmakeraw(termios);
  checked(libc.tcsetattr(terminal, TCSANOW, termios));
}
