import assert from "node:assert/strict";
import { formatHex, formatHexNumber, hex } from "../../firmware/codec/hex.ts";
import { dial, LOOPBACK } from "../../host-tools/system/network.ts";
import { StreamReader } from "../../host-tools/system/stream-reader.ts";
import { closeQuietly, writeAll } from "../../host-tools/system/stream.ts";

/** Turns a hang into a failure. */
const PATIENCE_MILLISECONDS = 10_000;
const DEVICE_BYTES = 312;

const words = (...values) => values.map((value) => formatHexNumber(value >>> 0, 8)).join("");

/** A USBIP_CMD_SUBMIT header in hex. `fields` can make it wrong. */
export function submission(sequence, endpoint, length, fields = {}) {
  const { code = 1, direction = endpoint >> 7, number = endpoint & 15 } = fields;
  const { packets = 0, setup = "00".repeat(8) } = fields;
  return words(code, sequence, 0x10001, direction, number, 0, length, 0, packets, 0) + setup;
}

/** A host, for `using`, written from Linux's "USB/IP protocol" and not from our codec. */
export async function connectUsbip(port) {
  const connection = await dial({ host: LOOPBACK, port });
  const input = new StreamReader(connection);
  const sendsToHost = new Set();
  let sequence = 0;

  const send = (text) => writeAll(connection, hex(text));

  async function take(count) {
    const bytes = await input.read(count, PATIENCE_MILLISECONDS);
    assert.ok(bytes, `${count} bytes did not come`);
    return bytes;
  }

  async function submit(endpoint, length, data, fields) {
    if (endpoint & 0x80) sendsToHost.add(sequence + 1);
    await send(submission(++sequence, endpoint, length, fields) + data);
    return sequence;
  }

  async function reply() {
    const view = new DataView((await take(48)).slice().buffer);
    const [code, sequence, status, length] = [0, 4, 20, 24].map((at) => view.getInt32(at));
    const data = formatHex(await take(sendsToHost.has(sequence) ? length : 0));
    return { code, sequence, status, length, data };
  }

  async function hungUp() {
    assert.equal(await input.read(1, PATIENCE_MILLISECONDS), undefined);
    assert.ok(input.ended, "the server kept the connection");
  }

  return {
    send,
    take,
    reply,
    hungUp,
    read: (endpoint, length, fields) => submit(endpoint, length, "", fields),
    write: (endpoint, data, fields) => submit(endpoint, hex(data).length, data, fields),
    async unlink(target) {
      await send(words(2, ++sequence, 0x10001, 0, 0, target).padEnd(96, "0"));
      return sequence;
    },
    /** Gives the status, and the device's record if there is one. */
    async import(busId = "1-1") {
      await send(
        `0111 8003 00000000 ${formatHex(new TextEncoder().encode(busId)).padEnd(64, "0")}`,
      );
      const header = await take(8);
      assert.equal(formatHex(header.subarray(0, 7)), "01110003000000");
      return { status: header[7], record: header[7] === 0 ? await take(DEVICE_BYTES) : undefined };
    },
    async detach() {
      await connection.closeWrite();
      await hungUp();
    },
    [Symbol.dispose]: () => closeQuietly(connection),
  };
}
