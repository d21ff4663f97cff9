import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { inputOf, openInput } from "../../../host-tools/decode/input.ts";
import { recognise } from "../../../host-tools/decode/recognise.ts";
import { CLI, execute, scratch, solderless } from "../../support/cli.ts";
import { GENESIS, HEADER_286819, join, mineBlock, recordOf, SEGWIT } from "./bitcoin/support.ts";

Deno.test("Bitcoin's formats are recognised, even when damaged", async () => {
  const cases = [
    [GENESIS, "block"],
    [GENESIS.slice(0, -20), "block"],
    [mineBlock(1).bytes, "block"],
    [HEADER_286819, "header"],
    [`${HEADER_286819.slice(0, -2)}00`, "header"],
    [SEGWIT.hex, "transaction"],
    [SEGWIT.hex.slice(0, 300), "transaction"],
    [GENESIS.slice(162), "transaction"],
    [`76a914${"11".repeat(20)}88ac`, "script"],
    ["1A1zP1eP5QGefi2DMPTfTL5SLmv7DivfNa", "address"],
    [recordOf(Uint8Array.fromHex(GENESIS)), "block-file"],
  ];
  for (const [content, name] of cases) assert.equal(await recognise(inputOf(content)), name);
  await assert.rejects(recognise(inputOf("missing.dat")), /cannot tell the format.*is not a file/);
});

Deno.test("a file reads alike as bytes, or as hex in any encoding and wrapping", () => {
  using folder = scratch();
  const bytes = Uint8Array.fromHex(GENESIS);
  const wrapped = `\ufeff${GENESIS.toUpperCase().replace(/.{75}/g, "$&\r\n")}\r\n`;
  for (const content of [bytes, Buffer.from(wrapped), Buffer.from(wrapped, "utf16le")]) {
    Deno.writeFileSync(folder.file("block"), content);
    assert.deepEqual(openInput(folder.file("block")).bytes(), bytes);
  }
  assert.throws(() => inputOf("01020").bytes(), /at offset 2: the hex has half a byte/);
});

Deno.test("decode streams a block file from a pipe, one JSON object a line", async () => {
  const record = recordOf(mineBlock(150).bytes);
  const input = join([record, record, record.with(50, 0), record]);
  const { code, stdout } = await execute(CLI, ["decode", "--json"], { input });
  const items = stdout.trim().split("\n").map((line) => JSON.parse(line));
  assert.deepEqual([code, ...items.map(({ ok }) => ok)], [1, true, true, false, true]);
});

Deno.test("decode shows offsets, and its status tells success, a finding and bad usage", async () => {
  const [good, cut, misused] = await Promise.all([
    solderless("decode", "HEADER", HEADER_286819),
    solderless("decode", "header", HEADER_286819.slice(0, -2)),
    solderless("decode", "header", HEADER_286819, "--full"),
  ]);
  assert.deepEqual([good.code, cut.code, misused.code], [0, 1, 2]);
  assert.match(good.stdout, /^ +76 {2}nonce +856192328$/m);
  assert.equal(cut.stderr, "solderless: at offset 76: nonce needs 4 bytes, with 3 left\n");
});
