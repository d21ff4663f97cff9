import assert from "node:assert/strict";
import { Transaction } from "ethers";
import { CHAINS } from "../../../devices/ble-wallet/chains.ts";
import { base64, cut, ETHEREUM, pairedWallet } from "./host.ts";

const PAYEE = `0x${"35".repeat(20)}`;
const PATH = "m/44'/60'/0'/0/0";
const unsigned = (to) =>
  Transaction.from({
    type: 0,
    chainId: 1,
    to,
    value: 1,
    gasLimit: 90000,
    gasPrice: 1,
    data: `0x${"00".repeat(200)}`,
  })
    .unsignedSerialized;
const PROPOSAL = `destinationAddress:${ETHEREUM},${PAYEE},0.5,ethereum\r\n`;
const SIGN = `sign:ethereum,${PATH},${unsigned(PAYEE)}`;
const approve = (wallet) => wallet.expect(PROPOSAL, "PIN_SIGN_READY", "Signed_OK");

Deno.test("the document's flow gives one signature for one approval", async () => {
  await using wallet = await pairedWallet();
  await wallet.expect(base64("accountid:5F60789A\r\n"), "ACCOUNT_ID_OK");
  await approve(wallet);
  const reply = (await wallet.say(...cut(`${base64(SIGN)}\r\n`, 200))).join("");
  assert.equal(Transaction.from(reply.replace("signResult:", "")).from, ETHEREUM);
  await wallet.expect(cut(SIGN, 150), "signResult:ERROR");
  await wallet.expect("BCAST_OK,ethereum,0xabc\r\n");
  assert.deepEqual(wallet.facts().lastBroadcast, {
    succeeded: true,
    chain: "ethereum",
    hash: "0xabc",
  });
});

Deno.test("the app's flow reconnects, skips the account and sends no terminator", async () => {
  await using wallet = await pairedWallet({ dialect: "app" });
  wallet.port.disconnect();
  await approve(wallet);
  const [prefix, signed] = (await wallet.say(...cut(SIGN, 150))).join("").split(",");
  wallet.noted(/several notifications/);
  assert.deepEqual([prefix, Transaction.from(signed).from], ["signResult:ethereum", ETHEREUM]);
  await wallet.expect(cut(SIGN, 150), "signResult:ethereum,ERROR");
  await wallet.expect("BCAST_FAIL\r\n");
  assert.deepEqual(wallet.facts().lastBroadcast, { succeeded: false });
});

Deno.test("what was not approved is not signed, and spends the approval", async () => {
  await using wallet = await pairedWallet();
  for (
    const [text, note] of [
      [SIGN.replace("ethereum", "moon"), /unknown chain "moon"/],
      [SIGN.replace("ethereum", "polygon"), /on ethereum, not polygon/],
      [SIGN.replace(PATH, "m/x"), /path/],
      [SIGN.replace(PATH, "m/44'/60'/0'/0/1"), /the payer is/],
      [`sign:ethereum,${PATH},${unsigned(ETHEREUM)}`, /pays 0x9858.*confirmed 0x3535/],
      ["sign:ethereum", /a path and data/],
      [`${base64(SIGN)}!`, /base64/],
    ]
  ) {
    await approve(wallet);
    await wallet.expect(cut(`${text}\r\n`, 200), "signResult:ERROR");
    wallet.noted(note);
    await wallet.expect(cut(SIGN, 150), "signResult:ERROR");
  }
});

Deno.test("an approval ends with the connection, the time limit or the lock", async () => {
  await using wallet = await pairedWallet();
  const ends = [
    () => wallet.port.disconnect(),
    () => wallet.advance(60_000),
    () => wallet.board.press("lock"),
  ];
  for (const end of ends) {
    await approve(wallet);
    await end();
    await wallet.expect(cut(SIGN, 150), "signResult:ERROR");
  }
});

Deno.test("the user can fail, cancel or reject, and the host cannot skip them", async () => {
  await using wallet = await pairedWallet({}, { confirm: "manual" });
  const { board } = wallet;
  await wallet.expect(PROPOSAL);
  board.press("ok");
  board.signal("pin", "0000");
  await wallet.expect(PROPOSAL, "PIN_SIGN_FAIL");
  board.press("cancel");
  await wallet.expect(PROPOSAL, "PIN_SIGN_CANCEL");
  board.signal("pin", "1234");
  await wallet.expect(cut(SIGN, 150), "PIN_SIGN_READY", "signResult:ERROR");
  await wallet.expect(PROPOSAL.replace(PAYEE, ETHEREUM), "Signed_REJECT");
  assert.ok(board.panel.screen.includes(`To ${PAYEE}`));
  board.press("cancel");
  await wallet.expect([], "Signed_REJECT");
});

Deno.test("a wrong account id blocks the wallet until a right one", async () => {
  await using wallet = await pairedWallet();
  await wallet.expect(["accountId:00000000\r\n", PROPOSAL], "ACCOUNT_ID_FAIL", "Signed_REJECT");
  await wallet.expect(["accountId:5F60789A", "verify:iote"], "ACCOUNT_ID_OK", "Address_OK");
});

Deno.test("an address is confirmed on the screen, or fails", async () => {
  await using wallet = await pairedWallet({}, { confirm: "manual" });
  await wallet.expect("verify:moon", "Address_FAIL");
  await wallet.expect("verify:ethereum");
  assert.ok(wallet.board.panel.screen.includes(ETHEREUM));
  await wallet.advance(60_000);
  await wallet.expect([], "Address_FAIL");
});

Deno.test("every chain has its own prefix, and public keys follow the path", async () => {
  await using wallet = await pairedWallet();
  const replies = await wallet.say(...CHAINS.map(({ name }) => `address:${name}`));
  assert.equal(new Set(replies.map((reply) => reply.split(":")[0])).size, CHAINS.length);
  await wallet.expect(
    `pubkey:ethereum,${PATH}\n`,
    "pubkeyData:ethereum,0237b0bb7a8288d38ed49a524b5dc98cff3eb5ca824c9f9dc0dfdb3d9cd600f299",
  );
  await wallet.expect(["pubkey:cosmos,m//\n", "address:moon"]);
  wallet.noted(/pubkey refused[^]*unknown chain/);
});
