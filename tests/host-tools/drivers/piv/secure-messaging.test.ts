import assert from "node:assert/strict";
import { verify } from "node:crypto";
import { device } from "../../../../devices/piv/mod.ts";
import { simulate } from "../../../support/simulation.ts";
import { call, certificateOf, PAIRING_CODE, PIN, through } from "./support.ts";

const secure = "true";
const paired = { "pairing-code": PAIRING_CODE };
const message = new TextEncoder().encode("hello");

for (const suite of ["cs2", "cs7"]) {
  Deno.test(`${suite} carries long commands and responses, and hides the PIN`, async () => {
    await using card = await simulate(device, { "secure-messaging": suite });
    let wire = "";
    const tapped = through(card, (command, response) => (wire += command.toHex(), response));
    assert.equal((await call(tapped, "status", { secure })).secureMessaging, suite);
    const { publicKey } = await call(tapped, "generate", { slot: "9c", algorithm: "rsa2048" });
    const request = { algorithm: "rsa2048", text: "hello", pin: PIN, secure };
    const { signature } = await call(tapped, "sign", request);
    assert.ok(verify("sha256", message, publicKey, signature));
    assert.ok(!wire.includes(new TextEncoder().encode(PIN).toHex()));
  });

  Deno.test(`${suite} carries a long object`, async () => {
    await using card = await simulate(device, { "secure-messaging": suite });
    const data = `bc820400${"5a".repeat(1024)}`;
    await call(card, "write", { object: "face", data });
    const read = await call(card, "read", { object: "face", pin: PIN, secure });
    assert.equal(read.data.toHex(), data);
  });

  Deno.test(`${suite} and the pairing code open a contactless card`, async () => {
    await using card = await simulate(device, {
      "secure-messaging": suite,
      interface: "contactless",
    });
    assert.deepEqual((await call(card, "status")).certificates.map(({ slot }) => slot), ["9e"]);
    await assert.rejects(certificateOf(card, "9c"), /refused to read/);
    await assert.rejects(certificateOf(card, "9c", { secure }), /refused to read/);
    await assert.rejects(call(card, "status", { "pairing-code": "00000000" }), /pairing code/);
    const { publicKey } = await certificateOf(card, "9c", paired);
    const { signature } = await call(card, "sign", { text: "hello", pin: PIN, ...paired });
    assert.ok(verify("sha256", message, publicKey, signature));
    await call(card, "change-pin", { pin: PIN, new: "654321", ...paired });
    await call(card, "verify", { pin: "654321", ...paired });
  });
}

Deno.test("a card without secure messaging is not used in the clear instead", async () => {
  await using card = await simulate(device, { "secure-messaging": "off" });
  await assert.rejects(call(card, "verify", { pin: PIN, secure }), /does not offer/);
});

Deno.test("a card is accepted only under its own authority", async () => {
  await using card = await simulate(device, { "secure-messaging": "cs2" });
  await call(card, "status", { authority: device.info(card.board.storage).authority });
  const { certificate: authority } = await call(card, "certificate");
  await assert.rejects(call(card, "status", { authority }), /authority did not issue/);
});

Deno.test("damage to the nonce, the certificate or a protected response is noticed", async () => {
  await using card = await simulate(device, { "secure-messaging": "cs2" });
  const establishing = (command) => command[1] === 0x87 && command[3] === 0x04;
  for (
    const [chosen, offset, complaint] of [
      [establishing, 15, /did not prove/],
      [establishing, 120, /not signed by its signer/],
      [(command) => command[0] === 0x0c, 3, /wrong MAC/],
    ]
  ) {
    const damaged = through(card, (command, response) => {
      if (chosen(command)) response[offset] ^= 1;
      return response;
    });
    await assert.rejects(call(damaged, "verify", { pin: PIN, secure }), complaint);
  }
});
