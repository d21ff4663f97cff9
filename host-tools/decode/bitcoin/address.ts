/** Addresses: Base58Check, and the Bech32 and Bech32m of BIP 173 and BIP 350. */

import { base58, bech32, bech32m } from "@scure/base";
import { doubleSha256 } from "../../../firmware/coins/bitcoin-transaction.ts";
import { quote } from "../../../firmware/suggest.ts";
import { Cursor } from "../cursor.ts";
import { checkEqual, type Decoded, DecodeError, type Field, type Format } from "../format.ts";
import { CHAINS } from "./chains.ts";
import { Opcode } from "./opcodes.ts";
import { disassemble, templateOf, WITNESS_PROGRAM_BYTES } from "./script.ts";

/** The script is left out when a check fails, so that nobody pays a mistyped address. */
type Address = Decoded & { readonly script?: Uint8Array };

const SEGWIT_PREFIX = /^(bc|tb|bcrt)1/i;
const BASE58_SHAPE = /^[123mn][0-9a-z]{25,34}$/i;
const MAX_CHARACTERS = 90;
const MAX_WITNESS_VERSION = 16;

export const address: Format = {
  recognises(input) {
    const text = input.text();
    return SEGWIT_PREFIX.test(text) && /[^0-9a-f\s]/i.test(text) ||
      BASE58_SHAPE.test(text) && /[^0-9a-f]/i.test(text);
  },
  decode(input) {
    const { fields, checks, script } = readAddress(input.text());
    if (!script) return { fields, checks };
    const facts: Field[] = [
      { name: "type", value: templateOf(script).type },
      { name: "script", value: script.toHex(), meaning: disassemble(script) },
    ];
    return { fields: [...fields, ...facts], checks };
  },
};

export function readAddress(text: string): Address {
  if (text.length > MAX_CHARACTERS) {
    throw new DecodeError(MAX_CHARACTERS, `an address has at most ${MAX_CHARACTERS} characters`);
  }
  return SEGWIT_PREFIX.test(text) ? readSegwit(text) : readBase58(text);
}

function readBase58(text: string): Address {
  const stray = text.search(/[^1-9A-HJ-NP-Za-km-z]/);
  if (stray >= 0) throw new DecodeError(stray, `${quote(text[stray])} is not in Base58`);
  const cursor = new Cursor(base58.decode(text));
  const [name, chain] =
    Object.entries(CHAINS).find(([, { addresses }]) =>
      [addresses.keyHash, addresses.scriptHash].includes(cursor.peek()!)
    ) ?? [];
  const [version] = cursor.hex("version", 1, name);
  const hash = cursor.hex("hash", 20).toHex();
  const expected = doubleSha256(cursor.since(0)).subarray(0, 4).toHex();
  const checks = [checkEqual("checksum", cursor.hex("checksum", 4).toHex(), expected)];
  cursor.expectEnd("the address");
  if (!chain) checks.push({ name: "version", ok: false, detail: "is not one of Bitcoin's" });
  const script = version === chain?.addresses.keyHash ? `76a914${hash}88ac` : `a914${hash}87`;
  const sound = checks.every(({ ok }) => ok);
  return { fields: cursor.fields, checks, script: sound ? Uint8Array.fromHex(script) : undefined };
}

/** Offsets here count characters, since the parts are not whole bytes. */
function readSegwit(text: string): Address {
  const [, prefix] = SEGWIT_PREFIX.exec(text.toLowerCase())!;
  const start = prefix.length + 1;
  const stray = text.slice(start).search(/[^02-9ac-hj-np-z]/i);
  if (stray >= 0) {
    throw new DecodeError(start + stray, `${quote(text[start + stray])} is not in Bech32`);
  }
  const [network] = Object.entries(CHAINS).find(([, chain]) => chain.addresses.prefix === prefix)!;
  const fields: Field[] = [
    { name: "prefix", offset: 0, length: prefix.length, value: prefix, meaning: network },
  ];
  // Version 0 is written "q".
  const [name, coder] = /q/i.test(text[start] ?? "") ? ["Bech32", bech32] : ["Bech32m", bech32m];
  const decoded = coder.decodeUnsafe(text);
  if (!decoded) {
    const detail = `is not that of ${name}, in one letter case`;
    return { fields, checks: [{ name: "checksum", ok: false, detail }] };
  }
  const [version, ...words] = decoded.words;
  const program = coder.fromWordsUnsafe(words);
  if (version > MAX_WITNESS_VERSION) throw new DecodeError(start, `there is no version ${version}`);
  if (!program || !fitsVersion(program.length, version)) {
    throw new DecodeError(start + 1, "the witness program has a wrong length or padding");
  }
  fields.push(
    { name: "witness version", offset: start, length: 1, value: version },
    { name: "witness program", offset: start + 1, length: words.length, value: program.toHex() },
  );
  const script = Uint8Array.of(version && Opcode.one + version - 1, program.length, ...program);
  return { fields, checks: [{ name: "checksum", ok: true, detail: name }], script };
}

function fitsVersion(length: number, version: number): boolean {
  if (version === 0) return length === 20 || length === 32;
  return length >= WITNESS_PROGRAM_BYTES.least && length <= WITNESS_PROGRAM_BYTES.most;
}
