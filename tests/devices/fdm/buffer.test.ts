import assert from "node:assert/strict";
import {
  appendEvent,
  bufferUse,
  confirmRecords,
  exportRecords,
  forgetExpired,
  RETENTION,
} from "../../../devices/fdm/buffer.ts";
import { MemoryMedium } from "../../../firmware/memory-medium.ts";
import { Storage } from "../../../firmware/storage.ts";

function filled(count) {
  const storage = new Storage(new MemoryMedium());
  for (let index = 0; index < count; index++) {
    appendEvent(storage, { canonical: `{"n":${index}}`, digitalSignature: "" });
  }
  return storage;
}

Deno.test("use is the unsent share of maxBuffer, and warns only over 70%", () => {
  const cases = [
    [7, 0, 0, false, false],
    [1, 3, 33.33, false, false],
    [7, 10, 70, false, false],
    [8, 10, 80, true, false],
    [10, 10, 100, true, true],
    [10, 4, 100, true, true],
  ];
  for (const [unsent, maxBuffer, percent, nearFull, full] of cases) {
    const storage = filled(unsent + 2);
    confirmRecords(storage, { next: 2, corrupt: 0 }, 0);
    assert.deepEqual(bufferUse(storage, maxBuffer), { unsent, percent, nearFull, full });
  }
});

Deno.test("unsent records are never forgotten, and a damaged confirmation blocks nothing", () => {
  const storage = filled(4);
  const held = () => [...exportRecords(storage)].map(({ position, sent }) => [position, sent]);
  storage.append("confirmations", Uint8Array.of(0xff));
  confirmRecords(storage, { next: 2, corrupt: 0 }, 0);
  forgetExpired(storage, RETENTION - 1);
  assert.deepEqual(held(), [[0, true], [1, true], [2, false], [3, false]]);
  forgetExpired(storage, 100 * RETENTION);
  assert.deepEqual(held(), [[2, false], [3, false]]);
});
