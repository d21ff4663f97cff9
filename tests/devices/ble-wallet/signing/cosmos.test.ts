// The keys and the signatures are test vectors of Trust Wallet Core.
import assert from "node:assert/strict";
import { encodeMessage } from "../../../../devices/ble-wallet/signing/protobuf.ts";
import { wallet } from "./support.ts";

const device = wallet("cosmos", "80e81ea269e66a0a05b11236df7919fb7fbeedba87452d667489d7403a02f005");
const TO = "cosmos1zt50azupanqlfam5afhv3hexwyutnukeh4c573";
const AUTHORISATION = Uint8Array.fromBase64(
  "ClAKRgofL2Nvc21vcy5jcnlwdG8uc2VjcDI1NmsxLlB1YktleRIjCiECVyhuw/N9M1V7u6oACyd0SskCOqmWfK51oYHR" +
    "/5H6ncUSBAoCCAEYCBIRCgsKBG11b24SAzIwMBDAmgw=",
);

function document(type, ...fields) {
  const body = encodeMessage([1, encodeMessage([1, type], [2, encodeMessage(...fields)])]);
  return encodeMessage([1, body], [2, AUTHORISATION], [3, "gaia-13003"], [4, 1037n]).toHex();
}

Deno.test("a direct sign document gets the published signature", () => {
  const coin = encodeMessage([1, "muon"], [2, "1"]);
  const data = document("/cosmos.bank.v1beta1.MsgSend", [1, device.address], [2, TO], [3, coin]);
  assert.equal(
    device.sign(data, TO),
    "f9e1f4001657a42009c4eb6859625d2e41e961fc72efd2842909c898e439fc1f" +
      "549916e4ecac676ee353c7d54c5ae30a29b4210b8bff0ebfdcb375e105002f47",
  );
  device.refuses(data, device.address, /pays cosmos1zt50/);
  device.survivesDamage(data, TO);
});

Deno.test("an Amino sign document gets the published signature, as text or hex", () => {
  const coins = (amount) => [{ amount, denom: "muon" }];
  const value = { "amount": coins("1"), "from_address": device.address, "to_address": TO };
  const text = JSON.stringify({
    "account_number": "1037",
    "chain_id": "gaia-13003",
    "fee": { amount: coins("200"), gas: "200000" },
    "memo": "",
    "msgs": [{ type: "cosmos-sdk/MsgSend", value }],
    "sequence": "8",
  });
  for (const data of [text, new TextEncoder().encode(text).toHex()]) {
    assert.equal(
      device.sign(data, TO),
      "fc3ef899d206c88077fec42f21ba0b4df4bd3fd115fdf606ae01d9136fef363f" +
        "57e9e33a7b9ec6ddab658cd07e3c0067470de94e4e75b979a1085a29f0efd926",
    );
    device.refuses(data, device.address, /pays cosmos1zt50/);
  }
});

Deno.test("multiple sends and IBC transfers are checked, and other messages are not", () => {
  const outputs = [TO, "cosmos1other"].map((address) => [2, encodeMessage([1, address])]);
  device.refuses(document("/cosmos.bank.v1beta1.MsgMultiSend", ...outputs), TO, /cosmos1other/);
  const transfer = document("/ibc.applications.transfer.v1.MsgTransfer", [5, "osmo1other"]);
  device.refuses(transfer, TO, /pays osmo1other/);
  assert.equal(device.sign(document("/cosmos.gov.v1.MsgVote", [1, 5n]), TO).length, 128);
});
