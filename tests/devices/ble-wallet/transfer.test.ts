import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { Random } from "../../../firmware/random.ts";
import { base64, cut, pairedWallet } from "./host.ts";

const file = (length) => new Random(Uint8Array.of(length)).bytes(length);
const summary = (bytes) => ({
  bytes: bytes.length,
  sha256: createHash("sha256").update(bytes).digest("hex"),
});
const update = (
  bytes,
  size = bytes.length,
) => [`DATA_OTA_${size}SIZE\r\n`, ...cut(`${bytes.toHex()}\r\n`, 400)];

/** Sends a header, and a chunk for each GET. */
async function serve(wallet, header, chunks, write = (chunk) => [chunk]) {
  await wallet.expect(write(header).slice(0, 1), "GET1");
  for (const [index, chunk] of chunks.entries()) {
    const replies = await wallet.say(...write(chunk));
    if (replies.length === 0) replies.push(...await wallet.say());
    assert.deepEqual(replies, [index + 1 < chunks.length ? `GET${index + 2}` : "FINISH"]);
  }
}

Deno.test("an update arrives plain, wrapped or without terminators", async () => {
  await using wallet = await pairedWallet();
  const styles = [
    (writes) => writes,
    (writes) => cut(writes.join(""), 20),
    (writes) => writes.flatMap((text) => cut(base64(text), 20)),
    (writes) => writes.map((text) => text.replace(/_(?=\d)|\r\n/g, "")),
  ];
  for (const [index, style] of styles.entries()) {
    const bytes = file(9001 + index);
    await wallet.expect(style(update(bytes)), "OTA_OK");
    assert.deepEqual(wallet.facts().firmware, summary(bytes));
  }
});

Deno.test("a bad or interrupted update leaves the old one", async () => {
  await using wallet = await pairedWallet();
  const [old, next] = [file(5000), file(10_000)];
  await wallet.expect(update(old), "OTA_OK");
  for (const size of [0, -1, 200, 9999, 10_001, "9".repeat(400), "x"]) {
    await wallet.expect(update(next, size), "OTA_FAIL");
    wallet.noted(/^[^]*SIZE[^\n]*$/);
  }
  await wallet.expect(["DATA_OTA_2SIZE", "00zz\r\n"], "OTA_FAIL");
  const half = update(next).slice(0, 30);
  await wallet.expect([...half, "REQ_ACCOUNT_ID"], "OTA_FAIL", "accountId:5F60789A");
  await wallet.expect(half);
  await wallet.advance(10_000);
  await wallet.expect(half, "OTA_FAIL");
  wallet.port.disconnect();
  await wallet.expect(half);
  wallet.powerCycle();
  assert.deepEqual(wallet.facts().firmware, summary(old));
  await wallet.expect(update(next), "OTA_OK");
  assert.deepEqual(wallet.facts().firmware, summary(next));
});

Deno.test("an NFT arrives by the document, its image wrapped or not", async () => {
  await using wallet = await pairedWallet();
  for (const wrap of [base64, (chunk) => chunk]) {
    const image = Uint8Array.of(0xff, 0xd8, ...file(wrap === base64 ? 388 : 500));
    const text = image.toBase64();
    await serve(wallet, base64("DATA_NFT_TEXT_12SIZE"), [`${base64("CryptoPunk#1")}\r\n`]);
    await serve(
      wallet,
      base64(`DATA_NFT_IMG_${text.length}SIZE`),
      cut(`${text}\r\n`, 200).map(wrap),
    );
    assert.deepEqual(wallet.facts().nft, { name: "CryptoPunk#1", ...summary(image) });
  }
});

Deno.test("a name survives being sent twice, cut by characters, or repeating itself", async () => {
  await using wallet = await pairedWallet({ dialect: "app" });
  for (const name of ["request", "é".repeat(230), "a".repeat(600)]) {
    for (const copies of [1, 2]) {
      const header = `DATA_NFT_TEXT${new TextEncoder().encode(name).length}SIZE`;
      await serve(wallet, header, cut(name, 200), (chunk) => Array(copies).fill(chunk));
      await serve(wallet, "DATA_NFT_IMG4SIZE", ["/9j/"]);
      assert.equal(wallet.facts().nft.name, name);
    }
  }
});

Deno.test("a bad or interrupted NFT leaves the old one", async () => {
  await using wallet = await pairedWallet();
  await serve(wallet, "DATA_NFT_TEXT3SIZE", ["old"]);
  await serve(wallet, "DATA_NFT_IMG4SIZE", ["/9j/"]);
  const { nft } = wallet.facts();
  await wallet.expect("DATA_NFT_IMG4SIZE");
  wallet.noted(/out of order/);
  await wallet.expect("DATA_NFT_TEXT99999SIZE");
  wallet.noted(/SIZE must be from 0 to 1024/);
  await serve(wallet, "DATA_NFT_TEXT3SIZE", ["new"]);
  for (
    const [data, note] of [["AA*A", /not base64/], ["AAAAAA", /more follows/], [
      "AA\r\n",
      /CR LF came/,
    ]]
  ) {
    await wallet.expect(["DATA_NFT_IMG4SIZE", data], "GET1");
    wallet.noted(note);
  }
  await wallet.expect(["DATA_NFT_IMG400SIZE", "A".repeat(200)], "GET1", "GET2");
  wallet.port.disconnect();
  await wallet.expect("A".repeat(200));
  assert.deepEqual(wallet.facts().nft, nft);
});
