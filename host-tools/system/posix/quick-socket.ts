/** A TCP client for Linux that acknowledges at once. Deno's sockets hide their descriptors. */

import { DescriptorStream } from "./descriptor-stream.ts";
import { checked, libc, O_CLOEXEC, O_NONBLOCK, POLLIN, POLLOUT } from "./libc.ts";
import { poller } from "./poller.ts";

const AF_INET = 2;
const SOCK_STREAM = 1;
const IPPROTO_TCP = 6;
const TCP_NODELAY = 1;
const TCP_QUICKACK = 12;
const ADDRESS_BYTES = 16;
const ON = Int32Array.of(1);
/** A `struct timespec` of 0.3 ms, which is time enough for a busy host's next command. */
const LINGER = BigInt64Array.of(0n, 300_000n);
/** How long such a host may keep timers and other ports from their turn. */
const BURST_MILLISECONDS = 2;

const sockets = Deno.dlopen("libc.so.6", {
  socket: { parameters: ["i32", "i32", "i32"], result: "i32" },
  connect: { parameters: ["i32", "buffer", "u32"], result: "i32" },
  getpeername: { parameters: ["i32", "buffer", "buffer"], result: "i32" },
  getsockname: { parameters: ["i32", "buffer", "buffer"], result: "i32" },
  setsockopt: { parameters: ["i32", "i32", "i32", "buffer", "u32"], result: "i32" },
  ppoll: { parameters: ["buffer", "u64", "buffer", "pointer"], result: "i32" },
}).symbols;

class QuickSocket extends DescriptorStream {
  /** A `struct pollfd`. */
  private readonly entry = Int32Array.of(this.descriptor, POLLIN);
  private burstEnd = 0;

  /** The kernel keeps falling back to delayed acknowledgements, so each read asks again. */
  override async read(target: Uint8Array): Promise<number | null> {
    if (this.closed) return null;
    this.enable(TCP_QUICKACK);
    const prompt = performance.now() < this.burstEnd ? this.readPromptly(target) : 0;
    if (prompt > 0) return prompt;
    const count = await super.read(target);
    this.burstEnd = performance.now() + BURST_MILLISECONDS;
    return count;
  }

  /**
   * Waits a moment on this thread, because hearing from the poller's costs more than a command
   * does. An end or an error is left for the ordinary read to find.
   */
  private readPromptly(target: Uint8Array): number {
    if (sockets.ppoll(this.entry, 1n, LINGER, null) <= 0) return 0;
    return libc.read(this.descriptor, target as BufferSource, BigInt(target.length));
  }

  enable(option: number): void {
    sockets.setsockopt(this.descriptor, IPPROTO_TCP, option, ON, ON.byteLength);
  }

  /** The address at one end of the connection, in hex; undefined if it has not come about. */
  end(call: "getpeername" | "getsockname"): string | undefined {
    const address = new Uint8Array(ADDRESS_BYTES);
    const failed = sockets[call](this.descriptor, address, Uint32Array.of(ADDRESS_BYTES)) < 0;
    return failed ? undefined : address.toHex();
  }
}

/** `host` is a dotted IPv4 address. Gives undefined if nothing listens there. */
export async function dialQuickly(
  host: string,
  port: number,
): Promise<DescriptorStream | undefined> {
  const address = new Uint8Array(ADDRESS_BYTES);
  new Uint16Array(address.buffer)[0] = AF_INET;
  address.set([port >> 8, port, ...host.split(".").map(Number)], Uint16Array.BYTES_PER_ELEMENT);
  const descriptor = checked(sockets.socket(AF_INET, SOCK_STREAM | O_NONBLOCK | O_CLOEXEC, 0));
  const socket = new QuickSocket(descriptor);
  socket.enable(TCP_NODELAY);
  sockets.connect(descriptor, address, address.length);
  await poller.wait(descriptor, POLLOUT);
  const peer = socket.end("getpeername");
  // Whoever keeps dialling a free local port is sooner or later given that port, and gets itself.
  if (peer !== undefined && peer !== socket.end("getsockname")) return socket;
  socket.close();
  return undefined;
}
