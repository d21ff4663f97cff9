import { type Decoded, MAIN_CONNECTOR } from "../../../bus/device.ts";
import { concatenate } from "../../../firmware/codec/bytes.ts";
import { formatHex } from "../../../firmware/codec/hex.ts";
import { UsageError } from "../../../firmware/errors.ts";
import { CARD_PATIENCE_MILLISECONDS } from "../../drivers/card.ts";
import type { Driver, Port } from "../../drivers/driver.ts";
import { DRIVERS } from "../../drivers/mod.ts";
import { identify } from "../../runtime/target.ts";
import { readText } from "../../system/files.ts";
import type { Command } from "../arguments.ts";
import { printFacts } from "../facts.ts";
import { parseScript } from "../script.ts";
import { SESSION_OPTIONS, withSession } from "../session.ts";
import { oneLine, print } from "../terminal.ts";

const SILENCE_MILLISECONDS = 1000;
/** A device that never stops talking must not hold the script up for good. */
const MAX_REPLY_BYTES = 1024 * 1024;

export const command: Command = {
  operands: ["DEVICE|IMAGE", "SCRIPT"],
  options: SESSION_OPTIONS,
  async run(given) {
    const [target, path] = given.operands;
    const device = await identify(target);
    const script = parseScript(readText(path), path);
    const { driver } = await DRIVERS[device.name]();
    const connector = device.connectors[MAIN_CONNECTOR];
    const decode = connector.decodeMessage ?? connector.createDecoder();
    await withSession(device, given, async ({ port }) => {
      const reset = script.find(({ request }) => request === "reset");
      if (reset && !port.reset) {
        throw new UsageError(`${path}, line ${reset.line}: only a card resets`);
      }
      for (const { line, request } of script) {
        if (request === "reset") {
          const atr = await port.reset!();
          if (given.has("json")) printFacts({ line, request, reply: atr }, true);
          else print(`> RESET\n${show("<", atr, [])}`);
          continue;
        }
        await port.write(request);
        const reply = await collectReply(port, driver);
        const decoded = { request: decode("in", request), reply: decode("out", reply) };
        if (given.has("json")) printFacts({ line, request, reply, decoded }, true);
        else print(`${show(">", request, decoded.request)}\n${show("<", reply, decoded.reply)}`);
      }
    });
  },
};

async function collectReply(port: Port, driver: Driver): Promise<Uint8Array> {
  let reply: Uint8Array = new Uint8Array();
  // A card gives exactly one response, however long it takes.
  if (port.reset) return await port.read(CARD_PATIENCE_MILLISECONDS) ?? reply;
  for (let piece; (piece = await port.read(SILENCE_MILLISECONDS)) !== undefined;) {
    reply = concatenate([reply, piece]);
    if (driver.replyComplete?.(reply) || reply.length > MAX_REPLY_BYTES) break;
  }
  return reply;
}

function show(arrow: string, bytes: Uint8Array, decoded: readonly Decoded[]): string {
  const meanings = decoded.map(({ text }) => `\n  ${oneLine(text)}`).join("");
  return `${arrow} ${bytes.length > 0 ? formatHex(bytes, " ") : "(no reply)"}${meanings}`;
}
