import { RLP } from "@ethereumjs/rlp";
import { keccak_256 as keccak } from "@noble/hashes/sha3.js";
import { toBigInt } from "../../../firmware/codec/bytes.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { parseEthereumTransaction } from "../../../firmware/coins/ethereum.ts";
import { Failure, UsageError } from "../../../firmware/errors.ts";
import type { Signed, Signer } from "./signer.ts";

const SCALAR_BYTES = 32;
const SIGNATURE_BYTES = 2 * SCALAR_BYTES + 1;
/** The recovery byte counts from 0, or from this. */
const RECOVERY_BASE = 27;
/** For mainnet and Ropsten, the vendor's client sends `v` where the chain id belongs. */
const CHAINS_SENT_AS_V = [1n, 3n];

/** `bytes` is a legacy transaction in the signing form of EIP-155. */
export async function signEthereum(signer: Signer, bytes: Uint8Array): Promise<Signed> {
  const unsigned = parseEthereumTransaction(bytes);
  if (unsigned instanceof Malformed) {
    throw new UsageError(`${unsigned.reason}; give a legacy transaction with a chain id`);
  }
  const { body, chain } = unsigned;
  const signature = await signer.sign(RLP.encode([...body, nameChain(chain), 0, 0]));
  if (signature.length !== SIGNATURE_BYTES) {
    throw new Failure(`the device's Signature does not have ${SIGNATURE_BYTES} bytes`);
  }
  const r = toBigInt(signature.subarray(0, SCALAR_BYTES));
  const s = toBigInt(signature.subarray(SCALAR_BYTES, -1));
  const recovery = BigInt(signature.at(-1)! % RECOVERY_BASE);
  const signed = RLP.encode([...body, lowestV(chain) + recovery, r, s]);
  return { id: `0x${keccak(signed).toHex()}`, transaction: `0x${signed.toHex()}` };
}

function nameChain(chain: bigint): bigint {
  if (chain === 0n) throw new UsageError("the transaction needs a chain id");
  const mistaken = CHAINS_SENT_AS_V.find((other) => lowestV(other) === chain);
  if (mistaken) throw new UsageError(`the device would sign chain ${chain} as chain ${mistaken}`);
  return CHAINS_SENT_AS_V.includes(chain) ? lowestV(chain) : chain;
}

function lowestV(chain: bigint): bigint {
  return 35n + 2n * chain;
}
