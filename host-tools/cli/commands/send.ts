import { type Decoded, MAIN_CONNECTOR } from "../../../bus/device.ts";
import { formatHex } from "../../../firmware/codec/hex.ts";
import { UsageError } from "../../../firmware/errors.ts";
import { DRIVERS } from "../../drivers/mod.ts";
import { collectReply } from "../../drivers/reply.ts";
import { identify } from "../../runtime/target.ts";
import { readText } from "../../system/files.ts";
import type { Command } from "../arguments.ts";
import { printFacts } from "../facts.ts";
import { parseScript } from "../script.ts";
import { SESSION_OPTIONS, withSession } from "../session.ts";
import { oneLine, print } from "../terminal.ts";

export const command: Command = {
  operands: ["DEVICE|IMAGE", "SCRIPT"],
  options: SESSION_OPTIONS,
  async run(given) {
    const [target, path] = given.operands;
    const device = await identify(target);
    const connector = device.connectors[MAIN_CONNECTOR];
    if (connector.link === "http") {
      throw new UsageError(
        `${device.name} speaks HTTP, and takes no raw frames: use call, or run and an HTTP client`,
      );
    }
    const script = parseScript(readText(path), path);
    const { driver } = await DRIVERS[device.name]();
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

function show(arrow: string, bytes: Uint8Array, decoded: readonly Decoded[]): string {
  const meanings = decoded.map(({ text }) => `\n  ${oneLine(text)}`).join("");
  return `${arrow} ${bytes.length > 0 ? formatHex(bytes, " ") : "(no reply)"}${meanings}`;
}
