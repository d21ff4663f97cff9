// The key and the signed transfers are test vectors of Trust Wallet Core.
import assert from "node:assert/strict";
import { recoverAddress, sha256, Wallet } from "ethers";
import { valuesOf } from "../../../../devices/ble-wallet/signing/protobuf.ts";
import { wallet } from "./support.ts";

const device = wallet("tron", "2d8f68944bdbfbc0769542fba8fc2d2a3de67393334471624364c7006da2aa54");
const TO = "THTR75o8xXAgCTQqpiot2AFRAjvW1tSbVV";
const HOLDER = "TW1dU4L3eNm7Lw8WvieLKEHpXWAussRG9Z";
const TRANSFER = {
  "token": "TRX",
  "from": "TJRyWwFs9wTFGZg3JbrVriFbNfCug5tDeC",
  "to": TO,
  "value": "2000000",
  "latest_block": {
    hash: "00000000002f7b3bb21ace8d6ac20e7e943ce983aef3f62fe87788cfbcbc93d6",
    number: 3111739,
    timestamp: 1539295479000,
  },
};
const TOKEN = {
  ...TRANSFER,
  "token": "USDT",
  "contract_address": TO,
  "to": HOLDER,
  "value": "1000",
};

function signed(data) {
  const bytes = Uint8Array.fromHex(device.sign(data, data.to));
  const [raw, signature] = [1, 2].map((field) => valuesOf(field).decode(bytes)[0]);
  return { raw: raw.toHex(), id: sha256(raw), signature: signature.toHex() };
}

Deno.test("a TRX transfer has the published id and signature", () => {
  const { id, signature } = signed(TRANSFER);
  assert.equal(id, "0xdc6f6d9325ee44ab3c00528472be16e1572ab076aa161ccd12515029869d0451");
  assert.equal(
    signature,
    "ede769f6df28aefe6a846be169958c155e23e7e5c9621d2e8dce1719b4d952b6" +
      "3e8a8bf9f00e41204ac1bf69b1a663dacdf764367e48e4a5afcd6b055a747fb200",
  );
});

Deno.test("a TRC-20 transfer has the published id and signature", () => {
  const { id, signature } = signed(TOKEN);
  assert.equal(id, "0x0d644290e3cf554f6219c7747f5287589b6e7e30e1b02793b48ba362da6a5058");
  assert.equal(
    signature,
    "bec790877b3a008640781e3948b070740b1f6023c29ecb3f7b5835433c13fc58" +
      "35e5cad3bd44360ff2ddad5ed7dc9d7dee6878f90e86a40355b7697f5954b88c01",
  );
});

Deno.test("a memo, a fee limit and a TRC-10 token go into what is signed", () => {
  const cases = [
    [{ ...TOKEN, memo: "hi", fee: 300 }, /520268695a.*9001ac02$/],
    [{ ...TRANSFER, token: "1000959" }, /0a07313030303935391215/],
  ];
  for (const [data, pattern] of cases) {
    const { raw, id, signature } = signed(data);
    assert.match(raw, pattern);
    assert.equal(recoverAddress(id, "0x" + signature), new Wallet(device.secret.toHex()).address);
  }
});

Deno.test("contradicting and malformed Tron data is refused", () => {
  device.refuses(TOKEN, TO, /pays TW1d/);
  device.refuses({ ...TRANSFER, from: HOLDER }, TO, /not this wallet's/);
  device.refuses({ ...TRANSFER, token: "USDT" }, TO, /contract_address/);
  device.refuses({ ...TRANSFER, to: TO.toLowerCase() }, TO, /to is not a Tron address/);
  device.refuses({ ...TRANSFER, value: "1.5" }, TO, /whole number/);
  device.refuses({ ...TRANSFER, "latest_block": null }, TO, /latest_block.hash/);
});
