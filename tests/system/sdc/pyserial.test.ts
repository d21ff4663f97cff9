import assert from "node:assert/strict";
import { scratch, serve } from "../../support/cli.ts";
import { KEYS, python, set } from "./support.ts";

/** The TIN is the one in the real driver's frames. */
const RUN = ["run", "sdc", "--clock", "2026-03-02T08:00:00Z", ...set({ ...KEYS, tin: 100600570 })];

async function playTill(path, style) {
  const replies = await python("pyserial_till.py", path, style, KEYS.intkey, KEYS.shakey);
  assert.deepEqual(replies.match(/\d+,\d+,[A-Z]{2}/g), ["1,1,NS", "2,2,NS", "3,3,NR", "1,4,CR"]);
}

/** Two pseudo-terminals joined like the ends of a cable. */
async function nullModem(...links) {
  const ends = links.map((link) => `pty,raw,echo=0,link=${link}`);
  const socat = new Deno.Command("socat", { args: ["-d", "-d", ...ends], stderr: "piped" }).spawn();
  const log = socat.stderr.pipeThrough(new TextDecoderStream());
  let said = "";
  for await (const text of log.values({ preventCancel: true })) {
    if ((said += text).includes("starting data transfer loop")) break;
  }
  return {
    async [Symbol.asyncDispose]() {
      socat.kill();
      await Promise.all([socat.status, Array.fromAsync(log)]);
    },
  };
}

for (
  const [style, manner] of Object.entries({
    whole: "whole",
    bytewise: "a byte at a time",
    reopening: "reopening the port for each",
  })
) {
  Deno.test(`pyserial sends a real driver's frames to a pty, ${manner}`, async () => {
    await using sdc = await serve(...RUN, "--attach", "pty");
    await playTill(sdc.port("pty").path, style);
  });
}

Deno.test("pyserial reaches --attach serial: through a socat pair", async () => {
  using folder = scratch();
  await using _cable = await nullModem(folder.file("sdc"), folder.file("till"));
  await using _sdc = await serve(...RUN, "--attach", `serial:${folder.file("sdc")}`);
  await playTill(folder.file("till"), "whole");
});
