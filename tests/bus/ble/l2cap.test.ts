import assert from "node:assert/strict";
import { connected } from "./rig.ts";

Deno.test("a frame may be cut anywhere, even inside its header", async () => {
  await using rig = await connected();
  for (let step = 1; step <= 7; step++) {
    assert.deepEqual(rig.frame(4, "0A 0300", step), ["0B4563686F"]);
  }
});

for (
  const [flags, fragment, note] of [
    ["10", "0A0300", /continues no frame/],
    ["20", "0300 0400 0A", /began inside another/],
    ["20", "0200 0400 0A0300", /overruns its length/],
    ["20", "FFFF 0400 0A0300", /claims 65535 bytes/],
    ["20", "0300 4000 0A0300", /channel 64/],
  ]
) {
  Deno.test(`a broken frame costs only itself: ${note.source}`, async () => {
    await using rig = await connected();
    rig.data(flags, fragment);
    rig.expect("0A 0500", "0B 0000");
    assert.match(rig.notes.join(), note);
  });
}

Deno.test("signalling requests are rejected, and answers are not", async () => {
  await using rig = await connected();
  assert.deepEqual(rig.frame(5, "14 07 0A00 8000 4000 1700 1700 0100"), ["010702000000"]);
  assert.deepEqual(rig.frame(5, "01 07 0200 0000"), []);
  assert.deepEqual(rig.frame(5, "13 07 0200 0000"), []);
  assert.deepEqual(rig.frame(5, "14"), []);
});

Deno.test("link-level pairing is declined as not supported", async () => {
  await using rig = await connected();
  assert.deepEqual(rig.frame(6, "01 03 00 01 10 07 07"), ["0505"]);
  assert.deepEqual(rig.frame(6, "05 08"), []);
});
