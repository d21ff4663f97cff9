/**
 * Asks an SDC who it is, and waits for ever if no reply comes. At a wrong reply it exits with the
 * status in its argument, or without one it crashes.
 */

import { decodeReply, encodeRequest, FIRST_SEQUENCE } from "../../../devices/sdc/frame.ts";
import { Command } from "../../../devices/sdc/protocol.ts";

const [status] = Deno.args;
const port = Number(Deno.env.get("SOLDERLESS_TCP_PORT"));
const link = await Deno.connect({ hostname: "127.0.0.1", port });
await link.write(encodeRequest({ sequence: FIRST_SEQUENCE, command: Command.identity, data: "" }));

const bytes = new Uint8Array(256);
const reply = decodeReply(bytes.subarray(0, await link.read(bytes) ?? 0));
if (reply.command === Command.identity) Deno.exit(0);
if (status) Deno.exit(Number(status));
throw new TypeError("nobody thought of this reply");
