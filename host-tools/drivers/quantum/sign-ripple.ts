import { concatenate, equalBytes } from "../../../firmware/codec/bytes.ts";
import { formatHex, hex } from "../../../firmware/codec/hex.ts";
import { sha512Half } from "../../../firmware/coins/ripple.ts";
import { UsageError } from "../../../firmware/errors.ts";
import type { Signed, Signer } from "./signer.ts";

const Prefix = { signing: hex("53545800"), id: hex("54584E00") } as const;
const Field = { signingKey: 0x73, signature: 0x74 } as const;

/** `bytes` is a serialised Payment, with or without the signing prefix. */
export async function signRipple(signer: Signer, bytes: Uint8Array): Promise<Signed> {
  const unsigned = startsWith(bytes, Prefix.signing)
    ? bytes.subarray(Prefix.signing.length)
    : bytes;
  const publicKey = await signer.publicKey();
  const keyField = encodeField(Field.signingKey, publicKey);
  const start = unsigned.findIndex((_, offset) => startsWith(unsigned.subarray(offset), keyField));
  if (start < 0) {
    throw new UsageError(`the transaction's SigningPubKey must be ${formatHex(publicKey)}`);
  }
  // Fields are sorted, and TxnSignature is the next after SigningPubKey.
  const end = start + keyField.length;
  if (unsigned[end] === Field.signature) throw new UsageError("the transaction is already signed");
  const signature = await signer.sign(concatenate([Prefix.signing, unsigned]));
  const signed = concatenate([
    unsigned.subarray(0, end),
    encodeField(Field.signature, signature),
    unsigned.subarray(end),
  ]);
  const id = sha512Half(concatenate([Prefix.id, signed]));
  return { id: formatHex(id), transaction: formatHex(signed) };
}

function encodeField(field: number, value: Uint8Array): Uint8Array {
  return Uint8Array.of(field, value.length, ...value);
}

function startsWith(bytes: Uint8Array, prefix: Uint8Array): boolean {
  return equalBytes(bytes.subarray(0, prefix.length), prefix);
}
