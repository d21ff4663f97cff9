import assert from "node:assert/strict";
import { Random } from "../../../firmware/random.ts";
import { Arguments } from "../../../host-tools/cli/arguments.ts";
import { DecodeError } from "../../../host-tools/decode/format.ts";
import { inputOf } from "../../../host-tools/decode/input.ts";

/** Decodes hex, text or bytes. A field is found by the names that lead to it. */
export function decodeItem(format, item, options = {}) {
  const given = new Arguments();
  for (const [name, values] of Object.entries(options)) {
    for (const value of [values].flat()) given.add(name, value);
  }
  const decoded = format.decode(inputOf(item), given);
  const field = (...path) =>
    path.reduce((parent, name) => parent.fields.find((each) => each.name === name), decoded);
  const named = (ok) => decoded.checks.filter((each) => each.ok === ok).map(({ name }) => name);
  return {
    ...decoded,
    field,
    value: (...path) => field(...path).value,
    place: (...path) => [field(...path).offset, field(...path).length],
    passed: named(true),
    failed: named(false),
    skipped: named(null),
  };
}

export function assertRefused(format, item, offset, reason, options = {}) {
  assert.throws(() => decodeItem(format, item, options), (error) => {
    assert.match(error.reason, reason);
    assert.equal(error.offset, offset);
    return true;
  });
}

/** Gives undefined for an item that is refused, which must be at an offset within it. */
export function decodeOrRefuse(format, item, options = {}) {
  try {
    return decodeItem(format, item, options);
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    assert.ok(error.offset >= 0 && error.offset <= item.length, error.message);
    return undefined;
  }
}

/** Every cut of `bytes`, and every byte of it changed in turn. */
export function* damaged(bytes, step = 1) {
  const random = new Random(Uint8Array.of(1));
  for (let index = 0; index < bytes.length; index += step) {
    yield bytes.subarray(0, index);
    yield bytes.with(index, bytes[index] ^ (random.bytes(1)[0] || 1));
  }
}
