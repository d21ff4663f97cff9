import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { ATR } from "../../bus/iso7816/rig.ts";
import { scratch, solderless, solderlessJson } from "../../support/cli.ts";

async function send(script) {
  using folder = scratch();
  Deno.writeFileSync(folder.file("script"), Buffer.from(script));
  return await solderless("send", "apdu-test", folder.file("script"));
}

Deno.test("send runs a scriptor script, in UTF-8 or UTF-16", async () => {
  const script =
    "\ufeff# A comment\r\nRESET\r\n\r\n80 f2 00 \\\r\n02 00\r\n80F10100\r\nexit\r\nnot read";
  for (const encoding of ["utf8", "utf16le"]) {
    const { code, stdout } = await send(Buffer.from(script, encoding));
    assert.equal(code, 0);
    assert.deepEqual(stdout.match(/^[<>].*/gm), [
      "> RESET",
      `< ${ATR}`,
      "> 80 F2 00 02 00",
      "< A5 5A 90 00",
      "> 80 F1 01 00",
      "< 6A 86",
    ]);
    assert.match(stdout, /6A86 incorrect parameters/);
  }
});

Deno.test("send names a bad line before it sends any", async () => {
  const { code, stdout, stderr } = await send("80 F1 00 00\n80 F\n");
  assert.deepEqual([code, stdout], [2, ""]);
  assert.match(stderr, /line 2/);
});

Deno.test("the test card's driver passes all seven cases at the largest size", async () => {
  const { passed } = await solderlessJson("call", "apdu-test", "check", "size=65535");
  assert.deepEqual(passed, ["1", "2S", "3S", "4S", "2E", "3E", "4E"]);
});
