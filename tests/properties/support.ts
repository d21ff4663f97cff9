import assert from "node:assert/strict";
import * as fc from "fast-check";
import { concatenate } from "../../firmware/codec/bytes.ts";

const SEED = 1;
const RUNS = 100;
const MAX_CUTS = 40;

/** A test that `holds` for the same hundred examples each time. A counterexample is shrunk. */
export function property(name, arbitraries, holds) {
  const checked = fc.asyncProperty(...arbitraries, async (...values) => {
    await holds(...values.slice(0, arbitraries.length));
  });
  Deno.test(name, () => fc.assert(checked, { seed: SEED, numRuns: RUNS }));
}

export const byte = fc.nat(0xff);
export const bytes = (maxLength, minLength = 0) =>
  fc.uint8Array({ minLength, maxLength, size: "max" });
export const several = (item) => fc.array(item, { minLength: 1, maxLength: 6 });
export const near = (...edges) =>
  fc.constantFrom(...edges.flatMap((edge) => [edge - 1, edge, edge + 1]));
/** For lengths at which drawing every byte would be slow. */
export const filler = (length) => new Uint8Array(length).map((_, index) => index * 7);

/** Where to cut a stream, each counted round it as often as need be. */
export const cuts = fc.oneof(
  { weight: 4, arbitrary: fc.array(fc.nat(), { maxLength: MAX_CUTS, size: "max" }) },
  { weight: 1, arbitrary: fc.constant("everywhere") },
);

/** No piece is empty. */
export function split(stream, places) {
  if (stream.length === 0) return [];
  const offsets = places === "everywhere" ? stream.keys() : places.map((at) => at % stream.length);
  const starts = [...new Set([0, ...offsets])].sort((first, second) => first - second);
  return starts.map((start, index) => stream.subarray(start, starts[index + 1]));
}

/** A peer that sends these pieces, one to a read, and hangs up. */
export function streamOf(pieces) {
  const unread = [...pieces];
  const written = [];
  return {
    read(target) {
      const piece = unread.shift();
      if (piece === undefined) return Promise.resolve(null);
      if (piece.length > target.length) unread.unshift(piece.subarray(target.length));
      target.set(piece.subarray(0, target.length));
      return Promise.resolve(Math.min(piece.length, target.length));
    },
    write(piece) {
      written.push(piece.slice());
      return Promise.resolve(piece.length);
    },
    close() {},
    output: () => concatenate(written),
  };
}

const damage = fc.array(fc.record({ at: fc.nat(), lost: fc.nat(3), added: bytes(3) }), {
  minLength: 1,
  maxLength: 3,
});

function damaged(stream, { at, lost, added }) {
  const start = at % (stream.length + 1);
  return concatenate([stream.subarray(0, start), added, stream.subarray(start + lost)]);
}

/**
 * The two properties of a framing. `read` takes pieces and gives what it finds in them: for a sound
 * stream of `items` that must be what is `expected`, and for a damaged one whatever it gives uncut.
 */
export function framing(name, { item, encode, read, expected = (items) => items }) {
  const streamFor = (items) => concatenate(items.map(encode));
  property(`${name}: any split gives the frames that were sent`, [several(item), cuts], check);
  property(
    `${name}: a damaged stream reads the same in any split`,
    [several(item), damage, cuts],
    async (items, harm, places) => {
      const stream = harm.reduce(damaged, streamFor(items));
      assert.deepEqual(await read(split(stream, places)), await read(split(stream, [])));
    },
  );

  async function check(items, places) {
    assert.deepEqual(await read(split(streamFor(items), places)), expected(items));
  }
}

/** fast-check's records otherwise have no prototype at times, which a strict comparison minds. */
export const record = (fields, options = {}) =>
  fc.record(fields, { ...options, noNullPrototype: true });
