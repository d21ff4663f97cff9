import type { FormatEntry } from "../mod.ts";

const network = {
  summary: "write addresses for main (the default), testnet, testnet4, signet or regtest",
  value: "NAME",
};
const sha256 = { summary: "show the padding, schedule and rounds of a header's hash" };
const txid = { summary: "the transaction whose Merkle branch to show or check", value: "ID" };

export const BITCOIN_FORMATS: Readonly<Record<string, FormatEntry>> = {
  transaction: {
    summary: "a Bitcoin transaction, SegWit too",
    options: {
      network,
      spent: {
        summary: "what an input spends: SATOSHIS:SCRIPT, SATOSHIS:ADDRESS, a transaction or @FILE",
        value: "OUTPUT",
        repeatable: true,
      },
    },
    load: async () => (await import("./formats.ts")).transaction,
  },
  script: {
    summary: "a Bitcoin script",
    options: { network },
    load: async () => (await import("./script.ts")).script,
  },
  address: {
    summary: "a Bitcoin address",
    load: async () => (await import("./address.ts")).address,
  },
  header: {
    summary: "a Bitcoin block header",
    options: {
      sha256,
      txid,
      position: { summary: "that transaction's place in its block, from 0", value: "N" },
      branch: { summary: "its Merkle branch, from the leaf up", value: "HASH,..." },
    },
    load: async () => (await import("./formats.ts")).header,
  },
  block: {
    summary: "a Bitcoin block",
    options: { network, sha256, txid },
    load: async () => (await import("./formats.ts")).block,
  },
  "block-file": {
    summary: "a Bitcoin node's blk*.dat, of any size",
    options: {
      full: { summary: "show the transactions of a block file too" },
      xor: { summary: "the key that masks a block file: xor.dat, or hex", value: "KEY" },
    },
    load: async () => (await import("./block-file.ts")).blockFile,
  },
};
