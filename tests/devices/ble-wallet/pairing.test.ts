import assert from "node:assert/strict";
import { encryptTea } from "../../../devices/ble-wallet/tea.ts";
import { hex } from "../../../firmware/codec/hex.ts";
import { decryptChallenge, ETHEREUM, openWallet, pairedWallet } from "./host.ts";

Deno.test("TEA matches the published zero vector and the vendor's app", () => {
  assert.deepEqual(encryptTea(new Uint8Array(16), new Uint8Array(8)), hex("41EA3A0A94BAA940"));
  const key = hex("00001234".repeat(4));
  assert.deepEqual(encryptTea(key, hex("0123456789ABCDEF")), hex("B0EAB0F1C05BF1BB"));
});

Deno.test("the app pairs, with no terminators and no verdict from the device", async () => {
  await using wallet = await openWallet({ dialect: "app" });
  const [, code] = /^PIN:(\d{4}),Y$/.exec(await wallet.validate());
  assert.ok(wallet.board.panel.screen.includes(code));
  await wallet.expect(
    [`pinCodeValue:${code},receivedPin:${code}`, "PIN_OK", "address:ethereum"],
    `ethereum:${ETHEREUM}`,
  );
});

Deno.test("the document's device judges a typed code", async () => {
  await using wallet = await openWallet();
  await wallet.validate();
  await wallet.expect(["pinCodeValue:0,receivedPin:0", "PIN_OK"], "PIN_FAIL", "PIN_FAIL");
  await wallet.expect(`pinCodeValue:${(await wallet.validate()).slice(4, 8)}`, "PIN_OK");
  await wallet.expect("REQ_ACCOUNT_ID", "accountId:5F60789A");
});

Deno.test("a challenge gets one answer, under the key that is set", async () => {
  await using wallet = await openWallet({ "challenge-key": "00000007".repeat(4) });
  const [first] = await wallet.say("request");
  await wallet.expect([0x1234, 7].map((key) => `ID:${decryptChallenge(first.slice(3), key)}`));
  wallet.noted(/challenge-key[^]*out of order/);
  const [second] = await wallet.say("request");
  await wallet.expect(`ID:${decryptChallenge(second.slice(3), 7)}`, "VALID");
});

Deno.test("the code is void after 60 s", async () => {
  await using wallet = await openWallet();
  await wallet.validate();
  await wallet.advance(60_000);
  await wallet.expect(["PIN_OK", "address:ethereum"], "PIN_FAIL");
  wallet.noted(/void after 60 s/);
});

Deno.test("nothing works before pairing", async () => {
  await using wallet = await openWallet();
  await wallet.expect(["validation", "address:bitcoin", "REQ_ACCOUNT_ID", "DATA_NFT_TEXT1SIZE"]);
  await wallet.expect("PIN_OK", "PIN_FAIL");
  await wallet.expect("accountId:5F60789A", "ACCOUNT_ID_FAIL");
  await wallet.expect("destinationAddress:a,b,1,ethereum", "Signed_REJECT");
  await wallet.expect("verify:bitcoin", "Address_FAIL");
  await wallet.expect(["DATA_OTA_1SIZE", "00\r\n"], "OTA_FAIL");
});

Deno.test("a device with no wallet says so", async () => {
  await using wallet = await openWallet({ empty: "true" });
  assert.match(await wallet.validate(), /,N$/);
  await wallet.expect(["PIN_OK", "address:ethereum"]);
  wallet.noted(/no wallet/);
  assert.equal(wallet.facts().wallet, null);
});

Deno.test("pairing outlasts a power cut, and the unlocking does not", async () => {
  await using wallet = await pairedWallet({}, { confirm: "manual" });
  wallet.powerCycle();
  await wallet.expect("accountId:5F60789A\r\n");
  wallet.board.signal("pin", "9999");
  await wallet.expect("accountId:5F60789A\r\n", "PIN_SIGN_FAIL");
  wallet.board.press("cancel");
  await wallet.expect("accountid:5f60789a\r\n", "PIN_SIGN_CANCEL");
  wallet.board.signal("pin", "1234");
  await wallet.expect([], "PIN_SIGN_READY", "ACCOUNT_ID_OK");
});
