/** Solana messages, legacy and version 0. */
import { ed25519 } from "@noble/curves/ed25519.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { base58 } from "@scure/base";
import * as packed from "micro-packed";
import { concatenate, equalBytes } from "../../../firmware/codec/bytes.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { checkRecipients, readHex, type Request, unpack } from "./request.ts";
import { LENGTH } from "./varint.ts";

const VERSION_0 = 0x80;
const SYSTEM_PROGRAM = "11111111111111111111111111111111";
const TOKEN_PROGRAMS = [
  "TokenkegQfeZyiNwAJbNbGKPFXCWuBvf9Ss623VQ5DA",
  "TokenzQdBNbLqP5VEhdkAS6EPFLC1PHnBqCXEpPxuEb",
];
const ASSOCIATED_TOKEN_PROGRAM = base58.decode("ATokenGPvbdGVxr1b2hvZbsiqW5xWH25efTNsLJA8knL");
const Opcode = { transfer: 2, transferWithSeed: 11, transferChecked: 12 } as const;

const KEY = packed.bytes(32);
const BYTES = packed.bytes(LENGTH);
const INSTRUCTION = packed.struct({ program: packed.U8, accounts: BYTES, data: BYTES });
const BODY = {
  signers: packed.U8,
  readOnlyCounts: packed.bytes(2),
  keys: packed.array(LENGTH, KEY),
  blockHash: KEY,
  instructions: packed.array(LENGTH, INSTRUCTION),
};
const LOOKUPS = packed.array(LENGTH, packed.tuple([KEY, BYTES, BYTES]));
const LEGACY = packed.struct(BODY);
const VERSIONED = packed.struct({ version: packed.U8, ...BODY, lookups: LOOKUPS });

type Instruction = packed.UnwrapCoder<typeof INSTRUCTION>;

export function signSolana(request: Request): Uint8Array | Malformed {
  const bytes = readHex(request.data);
  if (bytes instanceof Malformed) return bytes;
  if (bytes[0] > VERSION_0) return new Malformed("only legacy and version 0 messages are signed");
  const message = bytes[0] === VERSION_0
    ? unpack(VERSIONED, bytes, "a Solana message")
    : unpack(LEGACY, bytes, "a Solana message");
  if (message instanceof Malformed) return message;
  const { keys, signers, instructions } = message;
  if (!keys.slice(0, signers).some((key) => equalBytes(key, request.account.publicKey))) {
    return new Malformed(`${request.account.address} is not a signer of the message`);
  }
  const addresses = keys.map((key) => base58.encode(key));
  const recipients = instructions.flatMap((each) => recipientOf(each, addresses, request.to) ?? []);
  return checkRecipients(recipients, request) ?? ed25519.sign(bytes, request.account.secret);
}

function recipientOf(
  { program, accounts, data: [opcode] }: Instruction,
  addresses: readonly string[],
  confirmed: string,
): string | undefined {
  const account = (position: number): string =>
    addresses[accounts[position]] ?? "an account that the message does not list";
  if (addresses[program] === SYSTEM_PROGRAM) {
    if (opcode === Opcode.transfer) return account(1);
    if (opcode === Opcode.transferWithSeed) return account(2);
  }
  if (!TOKEN_PROGRAMS.includes(addresses[program]) || opcode !== Opcode.transferChecked) {
    return undefined;
  }
  // The user confirms the owner, and the tokens go to the owner's account for that mint.
  const [mint, destination] = [account(1), account(2)];
  const owned = tokenAccount([confirmed, addresses[program], mint]) === destination;
  return owned ? confirmed : destination;
}

/** The first hash of an owner, a token program and a mint that is nobody's public key. */
function tokenAccount(seeds: readonly string[]): string | undefined {
  if (!seeds.every((seed) => /^[1-9A-HJ-NP-Za-km-z]{32,44}$/.test(seed))) return undefined;
  const head = concatenate(seeds.map((seed) => base58.decode(seed)));
  const tail = concatenate([ASSOCIATED_TOKEN_PROGRAM, encodeUtf8("ProgramDerivedAddress")]);
  for (let bump = 0xff; bump > 0; bump--) {
    const hash = sha256(concatenate([head, Uint8Array.of(bump), tail]));
    if (!ed25519.utils.isValidPublicKey(hash, true)) return base58.encode(hash);
  }
  return undefined;
}
