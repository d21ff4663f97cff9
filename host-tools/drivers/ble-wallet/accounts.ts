import { type Chain, CHAINS, findChain } from "../../../devices/ble-wallet/chains.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { parsePath } from "../../../firmware/coins/derivation.ts";
import type { Format } from "../../../firmware/fields.ts";
import { defineOperation, type Operations } from "../driver.ts";
import type { WalletClient } from "./client.ts";
import { ACCESS, openWallet, PAIRING } from "./pairing.ts";

/** The device meets an unknown chain or a bad path with silence, so both are checked here. */
const CHAIN_NAME: Format<Chain> = {
  expects: `one of ${CHAINS.map(({ name }) => name).join(", ")}`,
  parse: findChain,
};

const DERIVATION_PATH: Format<string> = {
  expects: "a BIP-32 path, such as m/44'/60'/0'/0/0",
  parse: (text) =>
    /^m\/\S+$/i.test(text) && !(parsePath(text) instanceof Malformed) ? text : undefined,
};

export const CHAIN = { summary: "the chain", format: CHAIN_NAME } as const;
export const PATH = {
  summary: "the key's path, if not the chain's usual one",
  format: DERIVATION_PATH,
  optional: true,
} as const;

/** The prefix is a ticker in the document's dialect, and the chain's name in the app's. */
export async function addressOn(client: WalletClient, chain: Chain): Promise<string> {
  const [address] = await client.ask(`address:${chain.name}`, /^\w+: ?([\w:]+)$/);
  return address;
}

const accountId = defineOperation({
  summary: "show the wallet's account id",
  parameters: PAIRING,
  async run({ port }, values) {
    const client = await openWallet(port, { ...values, account: undefined });
    const [accountId] = await client.ask("REQ_ACCOUNT_ID", /^accountId:(\w+)$/);
    return { accountId };
  },
});

const address = defineOperation({
  summary: "show the address on one chain",
  parameters: { chain: CHAIN, ...ACCESS },
  async run({ port }, { chain, ...access }) {
    return { chain: chain.name, address: await addressOn(await openWallet(port, access), chain) };
  },
});

const addresses = defineOperation({
  summary: "show the address on every chain",
  parameters: ACCESS,
  async run({ port }, access) {
    const client = await openWallet(port, access);
    const found: Record<string, string> = {};
    for (const chain of CHAINS) found[chain.name] = await addressOn(client, chain);
    return found;
  },
});

const publicKey = defineOperation({
  summary: "show a public key",
  parameters: { chain: CHAIN, path: PATH, ...ACCESS },
  async run({ port }, { chain, path = chain.path, ...access }) {
    const client = await openWallet(port, access);
    const reply = new RegExp(`^pubkeyData:${chain.name},((?:[0-9a-f]{2}){32,})$`, "i");
    const [publicKey] = await client.ask(`pubkey:${chain.name},${path}`, reply);
    return { chain: chain.name, path, publicKey };
  },
});

const confirmAddress = defineOperation({
  summary: "have the user confirm an address on the device's screen",
  parameters: { chain: CHAIN, ...ACCESS },
  async run({ port }, { chain, ...access }) {
    const client = await openWallet(port, access);
    const address = await addressOn(client, chain);
    await client.ask(`verify:${chain.name}`, /^Address_OK$/);
    return { chain: chain.name, address, confirmed: true };
  },
});

export const ACCOUNT_OPERATIONS: Operations = {
  "account-id": accountId,
  address,
  addresses,
  "public-key": publicKey,
  "confirm-address": confirmAddress,
};
