/** Tron transfers. The app sends their particulars, and the device builds the transaction. */
import { secp256k1 } from "@noble/curves/secp256k1.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { createBase58check } from "@scure/base";
import { fromBigInt } from "../../../firmware/codec/bytes.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { encodeTokenTransfer } from "../../../firmware/coins/ethereum-signing.ts";
import { encodeMessage, type Field } from "./protobuf.ts";
import {
  allOf,
  asObject,
  checkRecipients,
  type JsonObject,
  readHex,
  readJson,
  readNumber,
  type Request,
} from "./request.ts";

const ADDRESS_VERSION = 0x41;
const ADDRESS_BYTES = 21;
const HASH_BYTES = 32;
const NUMBER_BITS = 63;
const TIME_BITS = 62;
const TOKEN_BITS = 256;
const LIFETIME_MILLISECONDS = 10n * 60n * 60n * 1000n;
const CONTRACT_TYPES = {
  TransferContract: 1n,
  TransferAssetContract: 2n,
  TriggerSmartContract: 31n,
} as const;
const Raw = {
  blockNumber: 1,
  blockHash: 4,
  expiration: 8,
  memo: 10,
  contract: 11,
  timestamp: 14,
  feeLimit: 18,
} as const;
const Signed = { raw: 1, signature: 2 } as const;
const base58check = createBase58check(sha256);

export function signTron(request: Request): Uint8Array | Malformed {
  const json = readJson(request.data);
  if (json instanceof Malformed) return json;
  const raw = encodeRaw(json);
  if (raw instanceof Malformed) return raw;
  if (json.from !== request.account.address) {
    return new Malformed(`from is not this wallet's address, ${request.account.address}`);
  }
  const refusal = checkRecipients([String(json.to)], request);
  if (refusal) return refusal;
  const [recovery, ...pair] = secp256k1.sign(raw, request.account.secret, { format: "recovered" });
  return encodeMessage([Signed.raw, raw], [Signed.signature, Uint8Array.of(...pair, recovery)]);
}

function encodeRaw(json: JsonObject): Uint8Array | Malformed {
  const block = asObject(json.latest_block);
  const parts = allOf([
    readContract(json),
    readHex(block.hash, "latest_block.hash"),
    readNumber(block.number, "latest_block.number", NUMBER_BITS),
    readNumber(block.timestamp, "latest_block.timestamp", TIME_BITS),
    json.contract_address ? readNumber(json.fee ?? 0, "fee", NUMBER_BITS) : 0n,
  ]);
  if (parts instanceof Malformed) return parts;
  const [contract, hash, number, timestamp, feeLimit] = parts;
  if (hash.length !== HASH_BYTES) {
    return new Malformed(`latest_block.hash is not ${HASH_BYTES} bytes`);
  }
  const memo = json.memo ?? "";
  if (typeof memo !== "string") return new Malformed("memo is not text");
  return encodeMessage(
    // A transaction names its block by the low bytes of the number and eight bytes of the hash.
    [Raw.blockNumber, fromBigInt(BigInt.asUintN(16, number), 2)],
    [Raw.blockHash, hash.subarray(8, 16)],
    [Raw.expiration, timestamp + LIFETIME_MILLISECONDS],
    [Raw.memo, memo],
    [Raw.contract, contract],
    [Raw.timestamp, timestamp],
    [Raw.feeLimit, feeLimit],
  );
}

/** A TRC-20 token has a contract address, a TRC-10 token a number, and TRX neither. */
function readContract(json: JsonObject): Uint8Array | Malformed {
  const parts = allOf([
    readAddress(json.from, "from"),
    readAddress(json.to, "to"),
    readNumber(json.value, "value", json.contract_address ? TOKEN_BITS : NUMBER_BITS),
  ]);
  if (parts instanceof Malformed) return parts;
  const [from, to, value] = parts;
  if (json.contract_address) {
    const contract = readAddress(json.contract_address, "contract_address");
    if (contract instanceof Malformed) return contract;
    const call = encodeTokenTransfer(to, value);
    return encodeContract("TriggerSmartContract", [1, from], [2, contract], [4, call]);
  }
  const token = json.token ?? "";
  if (typeof token !== "string" || !/^(|TRX|\d+)$/i.test(token)) {
    return new Malformed("token must be TRX or a TRC-10 number, unless contract_address is given");
  }
  return /\d/.test(token)
    ? encodeContract("TransferAssetContract", [1, token], [2, from], [3, to], [4, value])
    : encodeContract("TransferContract", [1, from], [2, to], [3, value]);
}

function encodeContract(name: keyof typeof CONTRACT_TYPES, ...fields: Field[]): Uint8Array {
  const url = `type.googleapis.com/protocol.${name}`;
  const parameter = encodeMessage([1, url], [2, encodeMessage(...fields)]);
  return encodeMessage([1, CONTRACT_TYPES[name]], [2, parameter]);
}

function readAddress(value: unknown, name: string): Uint8Array | Malformed {
  const refusal = new Malformed(`${name} is not a Tron address with a right checksum`);
  try {
    const bytes = base58check.decode(value as string);
    return bytes.length === ADDRESS_BYTES && bytes[0] === ADDRESS_VERSION ? bytes : refusal;
  } catch {
    return refusal;
  }
}
