import assert from "node:assert/strict";
import { Interface, Transaction, Wallet } from "ethers";
import { CHAINS } from "../../../../devices/ble-wallet/chains.ts";
import { wallet } from "./support.ts";

const TO = `0x${"35".repeat(20)}`;
const OTHER = `0x${"ab".repeat(20)}`;
const device = wallet("ethereum");
const reference = new Wallet(`0x${device.secret.toHex()}`);
const LEGACY = { type: 0, nonce: 9, gasPrice: 20e9, gasLimit: 21000, to: TO, value: 10n ** 18n };
const JSON_FORM = { nonce: 9, "gas_price": 20e9, "gas_limit": "0x5208", to: TO, value: `${1e18}` };
const unsigned = (fields) => Transaction.from(fields).unsignedSerialized;

Deno.test("all three legacy forms give the example of EIP-155", () => {
  const expected = "0xf86c098504a817c800825208943535353535353535353535353535353535353535880de0b6b" +
    "3a76400008025a028ef61340bd939bc2195fe537567866003e1a15d3c71ff63e1590620aa636276a067cbe9d899" +
    "7f761aecb703304b3800ccf555c9f3dc64214b297fb1966a3b6d83";
  for (const data of [unsigned({ ...LEGACY, chainId: 1 }), unsigned(LEGACY), JSON_FORM]) {
    assert.equal(device.sign(data, TO), expected);
  }
});

Deno.test("legacy and EIP-1559 transactions equal those that ethers signs", async () => {
  const accessList = [{ address: OTHER, storageKeys: [`0x${"00".repeat(32)}`] }];
  const feeMarket = { type: 2, maxFeePerGas: 30e9, maxPriorityFeePerGas: 1e9, to: TO, accessList };
  for (let nonce = 0; nonce < 8; nonce++) {
    for (const form of [LEGACY, feeMarket]) {
      const fields = { ...form, nonce, chainId: 11155111 };
      assert.equal(device.sign(unsigned(fields), TO), await reference.signTransaction(fields));
    }
  }
});

Deno.test("data that names no chain is bound to a different id on each", () => {
  const ids = CHAINS.filter(({ family }) => family === "evm")
    .map(({ name }) => Transaction.from(wallet(name).sign(JSON_FORM, TO)).chainId);
  assert.equal(new Set(ids).size, 18);
  assert.equal(Transaction.from(wallet("polygon").sign(JSON_FORM, TO)).chainId, 137n);
});

Deno.test("a token transfer is checked by its recipient, not its contract", () => {
  const token = new Interface([
    "function transfer(address,uint256)",
    "function transferFrom(address,address,uint256)",
    "function safeTransferFrom(address,address,uint256)",
    "function safeTransferFrom(address,address,uint256,bytes)",
    "function safeTransferFrom(address,address,uint256,uint256,bytes)",
    "function safeBatchTransferFrom(address,address,uint256[],uint256[],bytes)",
  ]);
  const samples = { "address": device.address, "uint256": 1, "uint256[]": [1], "bytes": "0x" };
  for (const call of token.fragments) {
    const values = call.inputs.map(({ type }) => samples[type]);
    values[call.name === "transfer" ? 0 : 1] = TO;
    const fields = { ...LEGACY, to: OTHER, value: 0, data: token.encodeFunctionData(call, values) };
    assert.equal(Transaction.from(device.sign(unsigned(fields), TO)).from, device.address);
    device.refuses(unsigned(fields), OTHER, /pays 0x3535/);
    device.refuses(unsigned({ ...fields, value: 1 }), TO, /pays 0xabab/i);
  }
});

Deno.test("contradicting and malformed EVM data is refused", () => {
  device.refuses(unsigned(LEGACY), OTHER, /pays 0x3535.*confirmed 0xabab/);
  device.refuses(unsigned({ ...LEGACY, to: device.address }), TO, /pays/);
  device.refuses(unsigned({ ...LEGACY, to: null }), TO, /creates a contract/);
  device.refuses(unsigned({ ...LEGACY, type: 1 }), TO, /type 1/);
  device.refuses(device.sign(JSON_FORM, TO), TO, /^r is not valid/);
  device.refuses({ ...JSON_FORM, value: 1e18 }, TO, /value must be/);
  device.survivesDamage(unsigned(LEGACY).slice(2), TO);
});
