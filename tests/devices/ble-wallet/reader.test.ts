import assert from "node:assert/strict";
import { MessageReader } from "../../../devices/ble-wallet/reader.ts";
import { Random } from "../../../firmware/random.ts";
import { KEYWORDS } from "../../../devices/ble-wallet/protocol.ts";
import { assertAllocatesNothing } from "../../support/allocation.ts";
import { base64, cut, ETHEREUM, pairedWallet } from "./host.ts";

Deno.test("a command reads the same however it is encoded, ended and cut", async () => {
  await using wallet = await pairedWallet();
  for (const end of ["", "\n", "\r\n"]) {
    for (const size of [1, 3, 4, 7, 20, 200]) {
      for (
        const [text, reply] of [
          ["address:ethereum_classic", `ETC:${ETHEREUM}`],
          ["REQ_ACCOUNT_ID", "accountId:5F60789A"],
        ]
      ) {
        await wallet.expect(cut(text + end, size), reply);
        await wallet.expect(cut(base64(text) + end, size), reply);
        if (size < 3) continue;
        await wallet.expect(cut(text + end, size).map(base64), reply);
        await wallet.expect(cut(base64(text + end), size), reply);
      }
    }
  }
});

Deno.test("a cut just before a keyword within a keyword starts no new command", async () => {
  await using wallet = await pairedWallet();
  await wallet.expect(["account", "Id:5F60789A\r\n"], "ACCOUNT_ID_OK");
  await wallet.expect(["account", "address:ethereum\r\n"], `ETH:${ETHEREUM}`);
});

Deno.test("bad base64, unknown commands and overlong ones are named", async () => {
  await using wallet = await pairedWallet();
  await wallet.expect(`${base64("verify:bi")}*GNvaW4=\r\n`, "Address_FAIL");
  wallet.noted(/base64 is bad/);
  await wallet.expect("requested\r\n");
  wallet.noted(/unknown command "requested"/);
  await wallet.expect(cut(`sign:${"0".repeat(40_000)}\r\n`, 500), "signResult:ERROR");
  wallet.noted(/over 32768 bytes/);
  await wallet.expect("address:ETHEREUM", `ETH:${ETHEREUM}`);
});

Deno.test("jumbled traffic breaks nothing", async () => {
  await using wallet = await pairedWallet();
  const random = new Random(Uint8Array.of(5));
  const pick = (list) => list[random.below(list.length)];
  const words = KEYWORDS.filter((word) => word !== "request" && word !== "PIN_FAIL");
  const scraps = ["", "\r\n", "aa", "a".repeat(200), "2SIZE", "400SIZE", "=", "tron", ",", "\0é"];
  for (let step = 0; step < 4000; step++) {
    const text = (random.below(2) ? pick(words) : "") + pick(scraps) + pick(scraps);
    const value = new TextEncoder().encode(
      random.below(4) || text.length > 300 ? text : base64(text),
    );
    for (let copy = random.below(2); copy < 2; copy++) await wallet.port.write(value);
    await wallet.advance(pick([0, 0, 0, 60, 600, 11_000]));
    if (random.below(50) === 0) wallet.port.disconnect();
  }
  wallet.port.disconnect();
  await wallet.expect("address:ethereum", `ETH:${ETHEREUM}`);
});

Deno.test("reassembly allocates nothing", () => {
  let messages = 0;
  const reader = new MessageReader(
    { probe: { transition() {} }, createTimer: () => ({ start() {}, stop() {} }) },
    { messageArrived: () => messages++ },
  );
  const text = "verify:bitcoin_cash";
  const writes = [...cut(`${text}\r\n`, 8), ...cut(base64(`${text}\r\n`), 8)]
    .map((piece) => new TextEncoder().encode(piece));
  assertAllocatesNothing((run) => {
    const bytes = writes[run % writes.length];
    reader.beginWrite(bytes, 0, bytes.length);
    reader.take(bytes, 0, bytes.length);
    reader.endWrite(bytes.length, 20);
  }, 350_000);
  assert.ok(messages >= 100_000);
});
