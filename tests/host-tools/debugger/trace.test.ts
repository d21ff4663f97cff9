import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { crc32 } from "node:zlib";
import { encodeLatin1 } from "../../../firmware/codec/text.ts";
import { Failure } from "../../../firmware/errors.ts";
import { replay } from "../../../host-tools/debugger/replay.ts";
import { readTrace } from "../../../host-tools/debugger/trace-reader.ts";
import { scratch } from "../../support/cli.ts";
import { simulate } from "../../support/simulation.ts";
import { device as tally, WORK_MILLISECONDS } from "../../support/tally.ts";

const CATALOGUE = { tally: () => Promise.resolve({ device: tally }) };

/**
 * Its lines: 1 header, 2 the count's cell, 3 begin, 4 power on, 5 `a`, 6 `+`, 7 `w`, 8 the timer,
 * 9 `+`, 10 power off, 11 end. So line 4 is event 1.
 */
const TEXT = await (async () => {
  using folder = scratch();
  {
    await using simulation = await simulate(tally, {}, { trace: folder.file("trace") });
    for (const key of "a+w") simulation.board.wire.send(0, encodeLatin1(key));
    await simulation.advance(2 * WORK_MILLISECONDS);
    simulation.board.wire.send(0, encodeLatin1("+"));
  }
  return Deno.readTextFileSync(folder.file("trace"));
})();
const LINES = TEXT.trimEnd().split("\n");

async function check(contents) {
  using folder = scratch();
  Deno.writeFileSync(folder.file("t"), Buffer.from(contents));
  const trace = await readTrace(folder.file("t"), CATALOGUE);
  const { events, truncated, alteredLine } = trace;
  return { events: events.length, truncated, alteredLine, difference: replay(trace) };
}

const SOUND = { events: 7, truncated: false, alteredLine: undefined, difference: undefined };
const joined = (lines) => `${lines.join("\n")}\n`;
const edited = (number, from, to) =>
  joined(LINES.with(number - 1, LINES[number - 1].replace(from, to)));
const without = (number) => joined(LINES.toSpliced(number - 1, 1));
const failure = (pattern) => (error) => error instanceof Failure && pattern.test(error.message);

/** Seals lines as the page on traces says, with zlib's CRC. */
function sealed(objects) {
  let check = 0;
  return joined(objects.map(({ check: _, ...line }) => {
    const covered = JSON.stringify(line).slice(0, -1);
    return `${covered},"check":${check = crc32(covered, check)}}`;
  }));
}

Deno.test("a trace replays, and its checksums are as documented", async () => {
  assert.deepEqual(await check(TEXT), SOUND);
  const lines = LINES.map((line) => JSON.parse(line));
  assert.equal(sealed(lines), TEXT);
  assert.equal(lines[5].stored, crc32("write count\n1"));
});

Deno.test("fields that a later release adds are ignored", async () => {
  const lines = LINES.map((line) => ({ ...JSON.parse(line), later: [1] }));
  assert.deepEqual(await check(sealed(lines)), SOUND);
});

for (
  const [change, contents, alteredLine, event, text] of [
    ["an input", edited(5, '"61"', '"62"'), 5, 2, /frame 1, from byte 0, was 61, and is now 62/],
    ["an output", edited(6, '"01"', '"0102"'), 6, 3, /from byte 1, was 02, and is now none/],
    ["the image", edited(2, '"30"', '"37"'), 2, 3, /was 01, and is now 08/],
    ["a screen", edited(6, '["1"]', '["9"]'), 6, 3, /screen was \["9"\], and is now \["1"\]/],
    ["an LED", edited(6, '"lit":[]', '"lit":["red"]'), 6, 3, /LEDs was \["red"\]/],
    ["a commit", edited(6, /"stored":\d+/, '"stored":1'), 6, 3, /does not store/],
    ["a missing input", without(6), 6, 4, /was 02, and is now 01/],
    ["a missing cause", without(7), 7, 4, /not due/],
    ["a missing timer", without(8), 8, 5, /the timer work now expires/],
  ]
) {
  Deno.test(`an altered trace shows its first difference: ${change}`, async () => {
    const found = await check(contents);
    assert.deepEqual([found.alteredLine, found.difference.event], [alteredLine, event]);
    assert.match(found.difference.text, text);
  });
}

Deno.test("a change that the device would not notice fails a checksum", async () => {
  assert.deepEqual(await check(without(5)), { ...SOUND, events: 6, alteredLine: 5 });
});

Deno.test("a trace cut at any byte replays its whole lines, and says it was cut", async () => {
  const begun = joined(LINES.slice(0, 3)).length - 1;
  for (let length = 30; length < TEXT.length - 1; length += 7) {
    const cut = TEXT.slice(0, length);
    const events = cut.match(/"outputs".*"check":\d+\}/g)?.length ?? 0;
    if (length < begun) await assert.rejects(check(cut), failure(/truncated before its first/));
    else assert.deepEqual(await check(cut), { ...SOUND, events, truncated: true });
  }
});

Deno.test("a BOM, UTF-16 and other line endings read like the original", async () => {
  const windows = `\ufeff${TEXT.replaceAll("\n", "\r\n")}`;
  for (
    const contents of [
      windows,
      TEXT.replaceAll("\n", "\r"),
      `\n${TEXT}\n\n`,
      TEXT.trimEnd(),
      Buffer.from(TEXT, "utf16le"),
      Buffer.from(windows, "utf16le"),
      Buffer.from(windows, "utf16le").swap16(),
    ]
  ) assert.deepEqual(await check(contents), SOUND);
});

Deno.test("a file that cannot be replayed is refused with the cause", async () => {
  for (
    const [contents, cause] of [
      ["", /is empty/],
      ["SQLite format 3\0", /not a Solderless trace/],
      ['{"format":"solderless-trace","version":2}\n', /newer Solderless: its format is 2/],
      [edited(1, "tally", "toaster"), /"toaster", which this release lacks/],
      [edited(1, /"entropy":"../, '"entropy":"'), /line 1: entropy must be 40 bytes/],
      [edited(5, '"61"', '"6"'), /line 5: frame must be bytes in hex/],
      [edited(5, '"connector":0', '"connector":1'), /line 5: connector must be .* 0 to 0/],
      [edited(4, '"power":true', '"button":"ok"'), /line 4: button must be/],
      [edited(5, /.*/, "[".repeat(100_000)), /line 5: the line must be a JSON object/],
      [without(3), /line 3: expected a cell/],
      [TEXT + TEXT, /line 12: it follows the end/],
    ]
  ) await assert.rejects(check(contents), failure(cause), `${cause}`);
  using folder = scratch();
  await assert.rejects(readTrace(folder.path), failure(/not a file/));
  await assert.rejects(readTrace(folder.file("none")), failure(/no such file/));
  Deno.writeTextFileSync(folder.file("huge"), TEXT);
  Deno.truncateSync(folder.file("huge"), 2 ** 30);
  await assert.rejects(readTrace(folder.file("huge")), failure(/over 256 MiB/));
});

Deno.test("any value in any field is refused by line, or shows as altered", async () => {
  const field = /(?<=":)("[^"]*"|\d+|true|false|\[[^\]]*\]|\{[^}]*\})/g;
  for (const [index, line] of LINES.entries()) {
    for (const { index: at, 0: { length } } of line.matchAll(field)) {
      for (const value of ["null", "-1", "0.5", "1e300", '"x"', "[null]", "{}"]) {
        const text = joined(LINES.with(index, line.slice(0, at) + value + line.slice(at + length)));
        await check(text).then(
          ({ alteredLine }) => assert.equal(alteredLine, index + 1),
          (error) => assert.ok(error instanceof Failure, error),
        );
      }
    }
  }
});

Deno.test("a fault that nothing follows is in the trace at once", async () => {
  using folder = scratch();
  const trace = folder.file("trace");
  await using simulation = await simulate(tally, {}, { trace, faults: ["drop:direction=out"] });
  simulation.board.wire.send(0, encodeLatin1("a"));
  const { events } = await readTrace(trace, CATALOGUE);
  assert.deepEqual(events.at(-1).faults, ["drop: 1 bytes from the device"]);
});

Deno.test("a firmware bug replays as it happened", async () => {
  using folder = scratch();
  const simulation = await simulate(tally, {}, { trace: folder.file("trace") });
  for (const key of "!+") simulation.board.wire.send(0, encodeLatin1(key));
  await simulation.station.close();
  const trace = await readTrace(folder.file("trace"), CATALOGUE);
  assert.deepEqual([trace.events[1].crash, replay(trace)], ["deliberate", undefined]);
});
