import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { CompactSize, RawTx } from "@scure/btc-signer";
import { Arguments } from "../../../../host-tools/cli/arguments.ts";
import { inputOf } from "../../../../host-tools/decode/input.ts";

export const GENESIS_HEADER = `01000000${"00".repeat(32)}` +
  "3ba3edfd7a7b12b27ac72c3e67768f617fc81bc3888a51323a9fb8aa4b1e5e4a29ab5f49ffff001d1dac2b7c";
export const GENESIS = `${GENESIS_HEADER}010100000001${"00".repeat(32)}ffffffff4d04ffff001d010445` +
  new TextEncoder().encode("The Times 03/Jan/2009 Chancellor on brink of second bailout for banks")
    .toHex() +
  "ffffffff0100f2052a01000000434104678afdb0fe5548271967f1a67130b7105cd6a828e03909a67962e0ea1f61de" +
  "b649f6bc3f4cef38c4f35504e51ec112de5c384df7ba0b8d578a4c702b6bf11d5fac00000000";
export const HEADER_286819 = "0200000017975b97c18ed1f7e255adf297599b55330edab87803c81701000000" +
  "000000008a97295a2747b4f1a0b3948df3990344c0e19fa6b2b92b3a19c8e6badc141787358b0553535f011948750833";

/** BIP 143's "Native P2WPKH" example. */
export const SEGWIT = {
  hex:
    "01000000000102fff7f7881a8099afa6940d42d1e7f6362bec38171ea3edf433541db4e4ad969f00000000494830450221008b9d1dc26ba6a9cb62127b02742fa9d754cd3bebf337f7a55d114c8e5cdd30be022040529b194ba3f9281a99f2b1c0a19c0489bc22ede944ccf4ecbab4cc618ef3ed01eeffffffef51e1b804cc89d182d279655c3aa89e815b1b309fe287d9b2b55d57b90ec68a0100000000ffffffff02202cb206000000001976a9148280b37df378db99f66f85c95a783a76ac7a6d5988ac9093510d000000001976a9143bde42dbee7e4dbe6a21b2d50ce2f0167faa815988ac000247304402203609e17b84f6a7d30c80bfa610b5b4542f32a8a0d5447a12fb1366d7f01cc44a0220573a954c4518331561406f90300e8f3358f51928d43c212a8caed02de67eebee0121025476c2e83188368da1ff3e292e7acafcdb3566bb0ad253f62fc70f07aeee635711000000",
  spent: [
    "625000000:2103c9f4836b9a4f77fc0d81f7bcb01b7f1b35916864b9476c241ce9fc198bd25432ac",
    "600000000:00141d0f172a0ecb48aee1be1f2687d2963ae33f71a1",
  ],
};

export function optionsOf(values = {}) {
  const options = new Arguments();
  for (const [name, value] of Object.entries(values)) {
    for (const each of [value].flat()) options.add(name, `${each}`);
  }
  return options;
}

export const decode = (format, content, values) =>
  format.decode(inputOf(content), optionsOf(values));
export const failures = ({ checks }) =>
  checks.filter(({ ok }) => ok === false).map(({ name }) => name);
export const fieldAt = (parent, ...path) =>
  path.reduce(({ fields }, name) => fields.find((field) => field.name === name), parent);

const sha256 = (bytes) => createHash("sha256").update(bytes).digest();
const hash = (...parts) => Uint8Array.from(sha256(sha256(join(parts))));
export const join = (parts) => Uint8Array.from(Buffer.concat(parts));

function rootOf(row) {
  if (row.length === 1) return row[0];
  if (row.length % 2) row = [...row, row.at(-1)];
  return rootOf(row.flatMap((node, index) => index % 2 ? [hash(row[index - 1], node)] : []));
}

/** A block of the regression test network: a coinbase, and `count` SegWit transactions. */
export function mineBlock(count, { repeatLast = false } = {}) {
  const model = RawTx.decode(Uint8Array.fromHex(SEGWIT.hex));
  const others = Array.from({ length: count }, (_, lockTime) => ({ ...model, lockTime }));
  if (repeatLast) others.push(others.at(-1));
  const zeros = new Uint8Array(32);
  const witnessRoot = rootOf([zeros, ...others.map((each) => hash(RawTx.encode(each)))]);
  const script = Uint8Array.fromHex(`6a24aa21a9ed${hash(witnessRoot, zeros).toHex()}`);
  const input = {
    txid: zeros,
    index: 0xffffffff,
    finalScriptSig: Uint8Array.of(1, 1),
    sequence: 0,
  };
  const coinbase = {
    ...model,
    inputs: [input],
    outputs: [{ amount: 0n, script }],
    witnesses: [[zeros]],
  };
  const all = [coinbase, ...others];
  const ids = all.map((each) =>
    hash(RawTx.encode({ ...each, segwitFlag: false, witnesses: undefined }))
  );
  const header = Uint8Array.fromHex(
    `00000020${zeros.toHex()}${rootOf(ids).toHex()}00000000ffff7f2000000000`,
  );
  while (hash(header)[31] >= 0x7f) header[76]++;
  return {
    bytes: join([header, CompactSize.encode(BigInt(all.length)), ...all.map(RawTx.encode)]),
    ids: ids.map((id) => id.toReversed().toHex()),
  };
}

export function recordOf(block, magic = "f9beb4d9") {
  return join([
    Uint8Array.fromHex(magic),
    new Uint8Array(Uint32Array.of(block.length).buffer),
    block,
  ]);
}
