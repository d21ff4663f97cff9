import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { CLI, execute, scratch, solderless, solderlessJson } from "../../support/cli.ts";

const debug = (input, ...args) => execute(CLI, ["debug", ...args], { input });

Deno.test("a script in UTF-16 with CRLF runs from a file or a pipe, up to its mistake", async () => {
  using folder = scratch();
  const script = Buffer.from("\ufeff# Note\r\nSEND 80F10000\r\n\r\nstpe\r\nwhere\r\n", "utf16le");
  Deno.writeFileSync(folder.file("script"), script);
  for (const [input, ...args] of [[script], ["", "--script", folder.file("script")]]) {
    const { code, stdout, stderr } = await debug(input, "apdu-test", "--json", ...args);
    const { command, moment, output } = JSON.parse(stdout);
    assert.deepEqual([code, command, moment.event, output[0]], [2, "SEND 80F10000", 6, "< 90 00"]);
    assert.match(stderr, /line 4: unknown command/);
  }
});

Deno.test("an image stays as it is, and any moment can be saved or recorded", async () => {
  using folder = scratch();
  const [image, sold, unsold, trace] = ["a.img", "b.img", "c.img", "a.trace"].map(folder.file);
  await solderless("create", "sdc", image);
  const before = Deno.readFileSync(image);
  const script = `call sell\nsave "${sold}"\nrecord "${trace}"`;
  assert.equal((await debug(script, image, "--set", "vr2=10.00")).code, 0);
  assert.deepEqual(Deno.readFileSync(image), before);
  assert.match(JSON.stringify(await solderlessJson("call", sold, "get", "name=vr2")), /10\.00/);

  const { stdout } = await debug(`break write\ncontinue\nback\nsave "${unsold}"`, trace);
  assert.match(stdout, /breakpoint 1, event \d+ of \d+: commit/);
  assert.equal((await solderless("call", sold, "counters")).code, 0);
  assert.equal((await solderless("call", unsold, "counters")).code, 1);
});

Deno.test("the send command refuses an HTTP device before it reads the script", async () => {
  const { code, stderr } = await solderless("send", "fdm", "no-such-script");
  assert.equal(code, 2);
  assert.match(stderr, /fdm speaks HTTP/);
});
