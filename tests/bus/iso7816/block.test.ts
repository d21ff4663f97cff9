import assert from "node:assert/strict";
import { Block } from "../../../bus/iso7816/block.ts";
import { FixedBuffer } from "../../../firmware/buffers.ts";
import { Random } from "../../../firmware/random.ts";
import { show, withLrc } from "./rig.ts";

Deno.test("a block has the right bytes and LRC at every length and alignment", () => {
  const message = new FixedBuffer(300);
  message.append(new Random(new Uint8Array()).bytes(300));
  const block = new Block();
  for (let length = 1; length <= 254; length++) {
    const offset = length % 7;
    block.buildInformation(0, 1, message, offset, length);
    const expected = Uint8Array.of(
      0,
      0x60,
      length,
      ...message.bytes.slice(offset, offset + length),
    );
    assert.equal(show(block.toBytes()), withLrc(show(expected)));
    assert.ok(block.checksumHolds);
  }
});
