import { COINS } from "../../../devices/quantum/coins.ts";
import type { Message } from "../../../devices/quantum/message.ts";
import { NETWORKS } from "../../../firmware/coins/bitcoin-address.ts";
import { Failure, UsageError } from "../../../firmware/errors.ts";
import { BOOLEAN, type Format, hexBytes, integer, oneOf, TEXT } from "../../../firmware/fields.ts";
import { defineOperation, type Operations } from "../driver.ts";
import { QuantumClient } from "./client.ts";
import { INDEX, onDevice, onEntry } from "./common.ts";
import { signBitcoin } from "./sign-bitcoin.ts";
import { signEthereum } from "./sign-ethereum.ts";
import { signRipple } from "./sign-ripple.ts";
import { Signer } from "./signer.ts";

/** In hex, with one input's script and the other fields, this still fits a message. */
const MAX_TRANSACTION_BYTES = 3700;
const SATOSHIS = integer(1, Number.MAX_SAFE_INTEGER);

const AMOUNTS: Format<number[]> = {
  expects: "whole numbers of satoshis with commas between them",
  parse(text) {
    const items = text.replace(/^\[(.*)\]$/s, "$1").split(",");
    const amounts = items.map((item) => SATOSHIS.parse(item.trim()));
    return amounts.every((amount) => amount !== undefined) ? amounts : undefined;
  },
};

const addWallet = defineOperation({
  summary: "add a wallet, from a key or at random",
  parameters: {
    name: { summary: "the wallet's name", format: TEXT },
    coin: { summary: "its coin", format: oneOf(...COINS) },
    key: {
      summary: "hex, words, a WIF or an XRP secret; random if left out",
      format: TEXT,
      optional: true,
      secret: true,
    },
    testnet: { summary: "use the test network", format: BOOLEAN, optional: true },
    segwit: { summary: "use a nested SegWit address", format: BOOLEAN, optional: true },
  },
  async run({ port }, { name, coin, key, testnet, segwit }) {
    const source = key === undefined ? { Rnd: true } : { Key: key };
    const fields = { Name: name, Type: coin, ...source, TestNet: testnet, SegWit: segwit };
    return (await QuantumClient.unlocked(port)).add("Wallet", fields);
  },
});

const sign = defineOperation({
  summary: "sign every input of a transaction, and give it ready to broadcast",
  parameters: {
    index: INDEX,
    transaction: {
      summary: "the unsigned transaction",
      format: hexBytes(1, MAX_TRANSACTION_BYTES),
    },
    amounts: { summary: "for SegWit, what each input spends", format: AMOUNTS, optional: true },
  },
  async run({ port }, { index, transaction, amounts }) {
    const client = await QuantumClient.unlocked(port);
    const signer = new Signer(client, await findWallet(client, index));
    if (amounts && !signer.segwit) throw new UsageError("only a SegWit wallet takes amounts");
    if (signer.coin === "ETH") return signEthereum(signer, transaction);
    if (signer.coin === "XRP") return signRipple(signer, transaction);
    if (Object.hasOwn(NETWORKS, signer.coin)) return signBitcoin(signer, transaction, amounts);
    throw new Failure(`signing for ${signer.coin} is not supported`);
  },
});

async function findWallet(client: QuantumClient, index: number): Promise<Message> {
  const wallets = await client.list("Wallets");
  const wallet = wallets.find((wallet) => wallet.Index === index);
  if (wallet) return wallet;
  throw new Failure(`there is no wallet ${index}; the user has ${wallets.length}`);
}

export const WALLET_OPERATIONS: Operations = {
  wallets: onDevice("GetWallets", "list the wallets"),
  "add-wallet": addWallet,
  "export-wallet": onEntry("GetWalletData", "read a wallet's private key"),
  "show-wallet": onEntry("ShowWalletKey", "show a wallet's words on the screen", { shown: true }),
  "public-key": onEntry("GetWalletPubKey", "read an XRP wallet's public key"),
  "delete-wallet": onEntry("DelWallet", "delete a wallet", { deleted: true }),
  sign,
};
