/** The few C library calls that Deno does not offer. Importing this module loads native code. */

import { Failure } from "../../../firmware/errors.ts";

if (Deno.build.os === "windows") {
  throw new Failure("this attachment needs Linux or macOS; use --attach tcp");
}
export const LINUX = Deno.build.os === "linux";

export const O_RDWR = 2;
export const O_NOCTTY = LINUX ? 0x100 : 0x20000;
export const O_NONBLOCK = LINUX ? 0x800 : 0x4;
export const O_CLOEXEC = LINUX ? 0x80000 : 0x1000000;
export const POLLIN = 1;
export const POLLOUT = 4;
export const TCSANOW = 0;
const EINTR = 4;
const EAGAIN = LINUX ? 11 : 35;

export const libc = Deno.dlopen(LINUX ? "libc.so.6" : "libSystem.B.dylib", {
  open: { parameters: ["buffer", "i32"], result: "i32" },
  close: { parameters: ["i32"], result: "i32" },
  read: { parameters: ["i32", "buffer", "usize"], result: "i32" },
  write: { parameters: ["i32", "buffer", "usize"], result: "i32" },
  pipe: { parameters: ["buffer"], result: "i32" },
  poll: { parameters: ["pointer", "u32", "i32"], result: "i32", nonblocking: true },
  realloc: { parameters: ["pointer", "usize"], result: "pointer" },
  openPseudoTerminal: { name: "posix_openpt", parameters: ["i32"], result: "i32" },
  grantpt: { parameters: ["i32"], result: "i32" },
  unlockpt: { parameters: ["i32"], result: "i32" },
  ptsname: { name: "ptsname_r", parameters: ["i32", "buffer", "usize"], result: "i32" },
  tcgetattr: { parameters: ["i32", "buffer"], result: "i32" },
  tcsetattr: { parameters: ["i32", "i32", "buffer"], result: "i32" },
  tcflush: { parameters: ["i32", "i32"], result: "i32" },
  cfmakeraw: { parameters: ["buffer"], result: "void" },
  strerror: { parameters: ["i32"], result: "pointer" },
  errnoLocation: {
    name: LINUX ? "__errno_location" : "__error",
    parameters: [],
    result: "pointer",
  },
}).symbols;

const errno = new Int32Array(Deno.UnsafePointerView.getArrayBuffer(libc.errnoLocation()!, 4));

/** Whether the call that just failed should simply be made again. */
export function shouldRetry(): boolean {
  return errno[0] === EAGAIN || errno[0] === EINTR;
}

/** Passes on a call's result, or throws the system's reason if it is the C library's -1. */
export function checked(result: number): number {
  if (result >= 0) return result;
  throw new Error(Deno.UnsafePointerView.getCString(libc.strerror(errno[0])!));
}
