/** Signs the data of a `sign:` command, unless it pays someone whom the user did not confirm. */
import { Malformed } from "../../../firmware/codec/malformed.ts";
import type { Account, Chain } from "../chains.ts";
import { signAptos } from "./aptos.ts";
import { signBitcoin, signBitcoinCash, signLitecoin } from "./bitcoin.ts";
import { signCosmos } from "./cosmos.ts";
import { signEvm } from "./evm.ts";
import type { Signer } from "./request.ts";
import { signRipple } from "./ripple.ts";
import { signSolana } from "./solana.ts";
import { signSui } from "./sui.ts";
import { signTron } from "./tron.ts";

const SIGNERS: Readonly<Record<Chain["family"], Signer>> = {
  "evm": signEvm,
  "bitcoin": signBitcoin,
  "litecoin": signLitecoin,
  "bitcoin-cash": signBitcoinCash,
  "tron": signTron,
  "ripple": signRipple,
  "solana": signSolana,
  "aptos": signAptos,
  "sui": signSui,
  "cosmos": signCosmos,
};

/**
 * Gives the result in hex, behind `0x` on the EVM chains. The confirmed amount is not compared:
 * the protocol document puts the fee in that field, and the vendor's app the amount.
 */
export function signFor(
  chain: Chain,
  account: Account,
  data: string,
  to: string,
): string | Malformed {
  const result = SIGNERS[chain.family]({ chain, account, data, to });
  if (result instanceof Malformed) return result;
  return (chain.family === "evm" ? "0x" : "") + result.toHex();
}
