import assert from "node:assert/strict";
import { execute, scratch, serve, solderlessJson } from "../../support/cli.ts";
import { examplesIn, shell } from "../support/page.ts";

const ASKED = "What is your name?\nWhen were you born?\n";
const CLIENTS = 20;

/** socat closes its sending side after the last line, and waits for the server to close too. */
async function socat(running, lines, options = "") {
  const address = `TCP:127.0.0.1:${running.port("tcp").port}${options}`;
  const input = lines.map((line) => `${line}\n`).join("");
  const { code, stdout, stderr } = await execute("socat", ["-t", "30", "-", address], { input });
  assert.equal(code, 0, stderr);
  return stdout;
}

Deno.test("socat meets all four errors", async () => {
  await using running = await serve("run", "twins");
  assert.equal(await socat(running, ["Hi", "Hello"]), "Error 0\n");
  assert.equal(await socat(running, ["Hello", ""]), "What is your name?\nError 1\n");
  assert.equal(await socat(running, ["Hello", "Ada", "1/1/1900"]), `${ASKED}Error 2\n`);
  using holder = await Deno.connect({ hostname: "127.0.0.1", port: running.port("tcp").port });
  await holder.write(new TextEncoder().encode("Hello\nAda\n"));
  for (let count = 0; count < ASKED.length;) count += await holder.read(new Uint8Array(64));
  assert.equal(await socat(running, ["Hello", "Ada"]), "What is your name?\nError 3\n");
});

Deno.test("clients that register at once, with CRLF, all outlast a killed server", async () => {
  using folder = scratch();
  const image = folder.file("twins.img");
  await solderlessJson("create", "twins", image);
  const names = Array.from({ length: CLIENTS }, (_, index) => `Zoë ${index}`);
  await using first = await serve("run", image);
  const answers = await Promise.all(
    names.map((name) => socat(first, ["Hello", name, "29:2:2000"], ",crlf")),
  );
  const twinsIn = (answer) => answer.match(/^Zoë.*/gm) ?? [];
  const counts = answers.map((answer) => twinsIn(answer).length);
  assert.deepEqual(new Set(counts), new Set(names.keys()));
  await first.stop("SIGKILL");

  await using second = await serve("run", image);
  const answer = await socat(second, ["Hello", "Ada", "29:02:1904", "Quit"]);
  assert.deepEqual(twinsIn(answer).sort(), names.sort());
});

Deno.test("the page's examples work, and tshark follows the conversation", async () => {
  using folder = scratch();
  const [first, second] = examplesIn("devices/twins.md");
  assert.match(await shell(first, folder.path), /^BEGIN TWINS\nCastor\nEND TWINS$/m);
  assert.match(await shell(second, folder.path), /Error 2.*< BEGIN TWINS/s);
  const stream = await shell("tshark -n -r helen.pcapng -q -z follow,tcp,ascii,0", folder.path);
  assert.match(stream, /What is your name\?.*When were you born\?.*Error 2/s);
  assert.equal(await shell("tshark -n -r helen.pcapng -Y tcp.analysis.flags", folder.path), "");
});

Deno.test("the tutorial's commands work", async () => {
  using folder = scratch();
  const [script] = examplesIn("writing-a-device.md");
  assert.match(await shell(script, folder.path), /What is your name\?.*power cuts, 0 found/s);
});
