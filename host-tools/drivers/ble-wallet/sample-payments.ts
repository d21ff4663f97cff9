/** A small unsigned payment for each family of chains, and for each form that a family reads. */

import { base58 } from "@scure/base";
import { encodeMessage } from "../../../devices/ble-wallet/signing/protobuf.ts";
import { hex } from "../../../firmware/codec/hex.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { addressOf, hash160, NETWORKS } from "../../../firmware/coins/bitcoin-address.ts";
import { cashAddress } from "../../../firmware/coins/cash-address.ts";

export interface Payer {
  readonly address: string;
  readonly publicKey: Uint8Array;
}

export interface SamplePayment {
  readonly chain: string;
  readonly to: string;
  data(payer: Payer): string;
}

const SHORT_PAYEE = "44".repeat(20);
const LONG_PAYEE = "44".repeat(32);
const HASH = "11".repeat(32);
const ONE = "0100000000000000";
const PAYEE_SCRIPT = `76A914 ${SHORT_PAYEE} 88AC`;
const COSMOS_PAYEE = "cosmos1g3zyg3zyg3zyg3zyg3zyg3zyg3zyg3zyr3dxfy";
const RIPPLE_PAYEE = "rfDxjJ97Cs8qMPwtcBMc1pA7do7B8J5trV";
const TRON_PAYEE = "TGCAjMXComunWZEXCT1LPBdcYbDVuyexBv";

export const SAMPLE_PAYMENTS: readonly SamplePayment[] = [
  {
    chain: "ethereum",
    to: `0x${SHORT_PAYEE}`,
    data: () => digits(`E3 80 843B9ACA00 825208 94 ${SHORT_PAYEE} 05 80 01 80 80`),
  },
  { chain: "polygon", to: `0x${SHORT_PAYEE}`, data: evmToken },
  { chain: "bitcoin", to: addressOf(hex(PAYEE_SCRIPT), NETWORKS.BTC.main)!, data: bitcoin },
  { chain: "litecoin", to: addressOf(hex(PAYEE_SCRIPT), NETWORKS.LTC.main)!, data: bitcoin },
  { chain: "bitcoin_cash", to: cashAddress("keyHash", hex(SHORT_PAYEE)), data: bitcoin },
  { chain: "tron", to: TRON_PAYEE, data: (payer) => tron(payer, { token: "TRX" }) },
  {
    chain: "tron",
    to: TRON_PAYEE,
    data: (payer) => tron(payer, { "contract_address": TRON_PAYEE, fee: 1 }),
  },
  { chain: "ripple", to: RIPPLE_PAYEE, data: ripple },
  { chain: "solana", to: base58.encode(hex(LONG_PAYEE)), data: solana },
  { chain: "aptos", to: `0x${LONG_PAYEE}`, data: aptos },
  { chain: "sui", to: `0x${LONG_PAYEE}`, data: sui },
  { chain: "cosmos", to: COSMOS_PAYEE, data: cosmosAmino },
  { chain: "cosmos", to: COSMOS_PAYEE, data: cosmosDirect },
];

function evmToken(): string {
  const call = `A9059CBB${SHORT_PAYEE.padStart(64, "0")}${"5".padStart(64, "0")}`;
  const gas = { "gas_price": 1, "gas_limit": 60_000 };
  return JSON.stringify({ nonce: 0, ...gas, to: "55".repeat(20), value: 0, data: call });
}

function bitcoin(): string {
  const input = `${HASH} 00000000 00 FFFFFFFF`;
  const transaction = digits(`01000000 01 ${input} 01 ${ONE} 19 ${PAYEE_SCRIPT} 00000000`);
  return JSON.stringify({ hex: transaction, value: [1000] });
}

function tron({ address }: Payer, asset: object): string {
  const block = { hash: HASH, number: 1, timestamp: 1 };
  const transfer = { from: address, to: TRON_PAYEE, value: 5, memo: "Tour" };
  return JSON.stringify({ ...transfer, ...asset, "latest_block": block });
}

function ripple({ publicKey }: Payer): string {
  return digits(`120000 2400000001 61 40000000000F4240 68 400000000000000C
    7321 ${publicKey.toHex()} 8114 ${hash160(publicKey).toHex()} 8314 ${SHORT_PAYEE}`);
}

/** The header, the payer, the payee and the system program, a block, and one transfer. */
function solana({ publicKey }: Payer): string {
  return digits(`010001 03 ${publicKey.toHex()} ${LONG_PAYEE} ${"00".repeat(32)} ${HASH}
    01 02 02 0001 0C 02000000 ${ONE}`);
}

/** A call of `0x1::aptos_account::transfer`, and then gas, expiry and the chain. */
function aptos({ address }: Payer): string {
  const [module, name] = ["aptos_account", "transfer"].map((text) => encodeUtf8(text).toHex());
  return digits(`${address.slice(2)} ${ONE} 02 ${"1".padStart(64, "0")} 0D ${module} 08 ${name}
    00 02 20 ${LONG_PAYEE} 08 ${ONE} ${ONE} ${ONE} ${ONE} 01`);
}

/** It sends the gas coin to its one input. Then come the sender, the gas, and no expiry. */
function sui({ address }: Payer): string {
  const sender = address.slice(2);
  return digits(`0000 01 00 20 ${LONG_PAYEE} 01 01 01 00 01 0000
    ${sender} 01 ${HASH} ${ONE} 20 ${HASH} ${sender} ${ONE} ${ONE} 00`);
}

function cosmosAmino(): string {
  const message = { type: "cosmos-sdk/MsgSend", value: { "to_address": COSMOS_PAYEE } };
  return JSON.stringify({ msgs: [message] });
}

function cosmosDirect({ address }: Payer): string {
  const send = encodeMessage([1, address], [2, COSMOS_PAYEE]);
  const message = encodeMessage([1, "/cosmos.bank.v1beta1.MsgSend"], [2, send]);
  return encodeMessage([1, encodeMessage([1, message])], [3, "cosmoshub-4"], [4, 1n]).toHex();
}

function digits(spaced: string): string {
  return hex(spaced).toHex();
}
