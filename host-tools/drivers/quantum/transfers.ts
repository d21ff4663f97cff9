/** Files that travel in blocks: backups and firmware. */

import { BLOCK_BYTES } from "../../../devices/quantum/commands/block.ts";
import { type Message, toInteger } from "../../../devices/quantum/message.ts";
import { formatHex } from "../../../firmware/codec/hex.ts";
import { Failure, UsageError } from "../../../firmware/errors.ts";
import { TEXT } from "../../../firmware/fields.ts";
import { attempt } from "../../system/errors.ts";
import { MAX_INPUT_BYTES, readInput, statIfPresent } from "../../system/files.ts";
import { OWNER_ONLY } from "../../system/output-file.ts";
import { defineOperation, type Operations } from "../driver.ts";
import { bytesIn, QuantumClient } from "./client.ts";

const backup = defineOperation({
  summary: "save the user's data to a file, under a key typed on the device",
  parameters: { file: { summary: "a file that does not exist yet", format: TEXT } },
  async run({ port }, { file }) {
    if (statIfPresent(file)) throw new UsageError(`${file} already exists`);
    const client = await QuantumClient.unlocked(port);
    const { size, blockSize } = await askForKey(client);
    const bytes = new Uint8Array(size);
    for (const range of ranges(size, blockSize)) {
      const data = bytesIn(await client.send("BackupBlockRead", range), "Data");
      if (data.length !== range.Size) throw new Failure("the device sent a block of another size");
      bytes.set(data, range.Addr);
    }
    const options = { createNew: true, mode: OWNER_ONLY };
    attempt(`write ${file}`, () => Deno.writeFileSync(file, bytes, options));
    return { file, bytes: size };
  },
});

const restore = defineOperation({
  summary: "replace the user's data with a backup, and restart",
  parameters: { file: { summary: "the backup", format: TEXT } },
  async run({ port }, { file }) {
    const bytes = readInput(file);
    const client = await QuantumClient.unlocked(port);
    const { size, blockSize } = await askForKey(client);
    // The device would take a short file's blocks without complaint, and restore nothing.
    if (bytes.length !== size) {
      throw new Failure(`${file} has ${bytes.length} bytes, and a backup has ${size}`);
    }
    for (const block of blocks(bytes, blockSize)) await client.send("BackupBlockWrite", block);
    await client.restartWith("Restart");
    return { restored: true };
  },
});

const enterBoot = defineOperation({
  summary: "restart in boot mode",
  parameters: {},
  async run({ port }) {
    await (await QuantumClient.unlocked(port)).restartWith("SetBootMode");
    return { mode: "boot" };
  },
});

const writeFirmware = defineOperation({
  summary: "in boot mode, upload a firmware file and have it checked",
  parameters: { file: { summary: "the firmware", format: TEXT } },
  async run({ port }, { file }) {
    const bytes = readInput(file);
    if (bytes.length === 0) throw new UsageError(`${file} is empty`);
    const client = await inBootMode(await QuantumClient.open(port));
    for (const block of blocks(bytes, BLOCK_BYTES)) {
      requireResult(await client.send("BootWrite", block), `the block at ${block.Addr}`);
    }
    requireResult(await client.send("BootCheckFirmware"), "the firmware");
    return { file, bytes: bytes.length };
  },
});

const exitBoot = defineOperation({
  summary: "leave boot mode",
  parameters: {},
  async run({ port }) {
    await (await inBootMode(await QuantumClient.open(port))).restartWith("ExitBoot");
    return { mode: "pc" };
  },
});

async function askForKey(client: QuantumClient): Promise<{ size: number; blockSize: number }> {
  const reply = await client.ask("BackupKey");
  const size = toInteger(reply.Size, 1, MAX_INPUT_BYTES);
  const blockSize = toInteger(reply.BlockSize, 1, MAX_INPUT_BYTES);
  if (size && blockSize) return { size, blockSize: Math.min(blockSize, BLOCK_BYTES) };
  throw new Failure("the device's reply has no usable Size and BlockSize");
}

async function inBootMode(client: QuantumClient): Promise<QuantumClient> {
  if ((await client.send("GetStatus")).Mode === "boot") return client;
  throw new Failure("the device is not in boot mode; call enter-boot");
}

function requireResult(reply: Message, subject: string): void {
  if (reply.Result !== "true") throw new Failure(`the device refused ${subject}`);
}

function* ranges(size: number, blockSize: number): Generator<{ Addr: number; Size: number }> {
  for (let start = 0; start < size; start += blockSize) {
    yield { Addr: start, Size: Math.min(blockSize, size - start) };
  }
}

function* blocks(bytes: Uint8Array, blockSize: number): Generator<Message> {
  for (const range of ranges(bytes.length, blockSize)) {
    yield { ...range, Data: formatHex(bytes.subarray(range.Addr, range.Addr + range.Size)) };
  }
}

export const TRANSFER_OPERATIONS: Operations = {
  backup,
  restore,
  "enter-boot": enterBoot,
  "write-firmware": writeFirmware,
  "exit-boot": exitBoot,
};
