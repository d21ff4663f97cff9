import assert from "node:assert/strict";
import { hex } from "../../../../firmware/codec/hex.ts";
import { StreamReader } from "../../../../host-tools/system/stream-reader.ts";
import { closeQuietly, writeAll } from "../../../../host-tools/system/stream.ts";

const PATIENCE_MILLISECONDS = 20_000;

/** The other end of an H4 stream, following a script in hex. */
export function peer(stream) {
  const input = new StreamReader(stream);
  const read = (count) => input.read(count, PATIENCE_MILLISECONDS);
  const send = (text) => writeAll(stream, hex(text));
  const expect = async (text) => assert.deepEqual(await read(hex(text).length), hex(text));
  return {
    read,
    send,
    expect,
    async exchange(text, answer) {
      await send(text);
      await expect(answer);
    },
    [Symbol.dispose]: () => closeQuietly(stream),
  };
}

/** Waits in real time, which the simulation's clock does not follow. */
export async function eventually(holds) {
  for (let waited = 0; !holds(); waited += 10) {
    assert.ok(waited < PATIENCE_MILLISECONDS, `never came true: ${holds}`);
    await new Promise((go) => setTimeout(go, 10));
  }
}
