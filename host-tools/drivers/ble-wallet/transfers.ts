/** What travels in chunks: an NFT, which the device pulls, and firmware, which is pushed. */

import { sha256 } from "@noble/hashes/sha2.js";
import { CHUNK_BYTES } from "../../../devices/ble-wallet/protocol.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { UsageError } from "../../../firmware/errors.ts";
import { type Format, TEXT } from "../../../firmware/fields.ts";
import { readInput } from "../../system/files.ts";
import { defineOperation, type Operations } from "../driver.ts";
import { DEVICE_PATIENCE, USER_PATIENCE, type WalletClient } from "./client.ts";
import { ACCESS, openDevice, openWallet, PAIRING } from "./pairing.ts";

const MEBIBYTE = 1 << 20;
const MAX_NAME_BYTES = 1024;
/** It takes 2 MiB in base64. */
const MAX_IMAGE_BYTES = 1.5 * MEBIBYTE;
const MAX_FIRMWARE_BYTES = 16 * MEBIBYTE;

const NFT_NAME: Format<string> = {
  expects: `one line of 1 to ${MAX_NAME_BYTES} bytes`,
  parse: (text) =>
    /^\P{Cc}+$/u.test(text) && encodeUtf8(text).length <= MAX_NAME_BYTES ? text : undefined,
};

const sendNft = defineOperation({
  summary: "store an NFT's name and image on the device",
  parameters: {
    name: { summary: "its name", format: NFT_NAME },
    file: { summary: "its image, usually a JPEG", format: TEXT },
    ...ACCESS,
  },
  async run({ port }, { name, file, ...access }) {
    const image = readContent(file, MAX_IMAGE_BYTES);
    await offerNft(await openWallet(port, access), name, image);
    return { name, bytes: image.length, sha256: sha256(image).toHex() };
  },
});

const updateFirmware = defineOperation({
  summary: "send a firmware update",
  parameters: { file: { summary: "the firmware", format: TEXT }, ...PAIRING },
  async run({ port }, { file, ...pairing }) {
    const firmware = readContent(file, MAX_FIRMWARE_BYTES);
    await pushFirmware(await openDevice(port, pairing), firmware);
    return { bytes: firmware.length, sha256: sha256(firmware).toHex() };
  },
});

export async function offerNft(
  client: WalletClient,
  name: string,
  image: Uint8Array,
): Promise<void> {
  await offer(client, "DATA_NFT_TEXT", encodeUtf8(name));
  await offer(client, "DATA_NFT_IMG", encodeUtf8(image.toBase64()));
}

export async function pushFirmware(client: WalletClient, firmware: Uint8Array): Promise<void> {
  await client.line.send(`DATA_OTA_${firmware.length}SIZE`);
  for (let offset = 0; offset < firmware.length; offset += CHUNK_BYTES) {
    const end = offset + CHUNK_BYTES;
    const digits = encodeUtf8(firmware.subarray(offset, end).toHex());
    await client.line.sendChunk(digits, end >= firmware.length);
  }
  await client.expect("the update", /^OTA_OK$/, USER_PATIENCE);
}

/** Announces `content`, and gives each chunk when the device asks for it. */
async function offer(client: WalletClient, header: string, content: Uint8Array): Promise<void> {
  await client.line.send(`${header}_${content.length}SIZE`);
  for (let number = 1, offset = 0; offset < content.length; number++, offset += CHUNK_BYTES) {
    const patience = number === 1 ? USER_PATIENCE : DEVICE_PATIENCE;
    await client.expect(header, new RegExp(`^GET${number}$`), patience);
    const end = offset + CHUNK_BYTES;
    await client.line.sendChunk(content.subarray(offset, end), end >= content.length);
  }
  await client.expect(header, /^FINISH$/, DEVICE_PATIENCE);
}

function readContent(path: string, maximum: number): Uint8Array {
  const bytes = readInput(path);
  if (bytes.length > 0 && bytes.length <= maximum) return bytes;
  throw new UsageError(`${path} has ${bytes.length} bytes; the device takes 1 to ${maximum}`);
}

export const TRANSFER_OPERATIONS: Operations = {
  "send-nft": sendNft,
  "update-firmware": updateFirmware,
};
