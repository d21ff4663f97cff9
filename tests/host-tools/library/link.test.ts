import assert from "node:assert/strict";
import { encodeRequest } from "../../../devices/sdc/frame.ts";
import { simulate } from "../../../host-tools/mod.ts";

const encode = (text) => new TextEncoder().encode(text);
const decode = (bytes) => new TextDecoder("latin1").decode(bytes);

const EXCHANGES = {
  "sdc": [encodeRequest({ sequence: 0x20, command: 0xe5, data: "" }), /SDC999123456/],
  "apdu-test": [Uint8Array.fromHex("80F2000404"), /\x90/],
  "kerma": [encode("{\n"), /hello/],
  "ble-wallet": [encode("request\r\n"), /^ID:/],
};

for (const [name, [request, expected]] of Object.entries(EXCHANGES)) {
  Deno.test(`${name} answers on its raw port, and a snapshot keeps what was unread`, async () => {
    await using device = await simulate(name, { seed: 1 });
    await device.port.write(request);
    const asked = await device.snapshot();
    const reply = await device.port.read(1000);
    assert.match(decode(reply), expected);
    await device.restore(asked);
    assert.deepEqual(await device.port.read(1000), reply);
  });
}

Deno.test("a card resets, and does not answer once it is removed", async () => {
  await using card = await simulate("apdu-test");
  assert.equal((await card.port.reset())[0], 0x3b);
  card.setPower(false);
  await assert.rejects(card.port.write(EXCHANGES["apdu-test"][0]), /card/);
  card.setPower(true);
  assert.equal((await card.port.reset())[0], 0x3b);
});

Deno.test("a socket that was hung up on connects again after disconnect", async () => {
  await using node = await simulate("kerma");
  await node.port.write(encode("{\n"));
  await assert.rejects(async () => {
    while (await node.port.read(1000));
  }, /closed the connection/);
  await node.port.disconnect();
  assert.match(decode(await node.port.read(1000)), /hello/);
});

Deno.test("an HTTP device takes fetch, by path, URL or request", async () => {
  await using esdc = await simulate("esdc");
  const { fetch } = esdc;
  const unlocked = await fetch("/api/v3/pin", { method: "POST", body: "1234" });
  assert.equal(await unlocked.text(), "0100");
  const status = await fetch(new Request("http://127.0.0.1/api/v3/status"));
  assert.equal((await status.json()).isPinRequired, false);
  assert.equal((await fetch(new URL("http://127.0.0.1/nothing"))).status, 404);
  await assert.rejects(esdc.port.write(encode("GET /")), /speaks HTTP: use fetch/);
  await assert.rejects(esdc.port.read(1), /speaks HTTP: use fetch/);
  esdc.setPower(false);
  await assert.rejects(fetch("/api/v3/status"), /is off/);
});

Deno.test("a link refuses what only another can do", async () => {
  await using sdc = await simulate("sdc");
  await assert.rejects(sdc.port.reset(), /only a card/);
  await assert.rejects(sdc.port.disconnect(), /no connection/);
  await assert.rejects(sdc.fetch("/"), /no HTTP API/);
  await assert.rejects(sdc.port.write("E5"), /Uint8Array/);
});
