import assert from "node:assert/strict";
import { device } from "../../../devices/twins/mod.ts";
import { decodeUtf8, encodeUtf8 } from "../../../firmware/codec/text.ts";
import { HungUp } from "../../../host-tools/drivers/driver.ts";
import { simulate } from "../../support/simulation.ts";

const CLOSED = "(closed)";
const NOBODY = "BEGIN TWINS\nEND TWINS\n";

/** Connects a client. It is a function that sends something and gives all that comes back. */
function connect(twins) {
  const { port } = twins.newSession();
  async function say(message) {
    let heard = "";
    try {
      await port.write(typeof message === "string" ? encodeUtf8(message) : message);
      for (let bytes; (bytes = await port.read(1000));) heard += decodeUtf8(bytes);
    } catch (error) {
      if (!(error instanceof HungUp)) throw error;
      return heard + CLOSED;
    }
    return heard;
  }
  return Object.assign(say, { vanish: port.disconnect });
}

async function after(twins, ...lines) {
  const say = connect(twins);
  for (const line of lines) await say(`${line}\n`);
  return say;
}

const names = ({ board }) => [...device.inspect(board.storage).people].map(({ name }) => name);

Deno.test("a new client is asked for a name and a date, and is not its own twin", async () => {
  await using twins = await simulate(device);
  const say = connect(twins);
  assert.equal(await say("Hello\n"), "What is your name?\n");
  assert.equal(await say("Castor\n"), "When were you born?\n");
  assert.equal(await say("29:2:2000\n"), "BEGIN TWINS\nEND TWINS\n");
  assert.equal(await say("Quit\n"), CLOSED);
  assert.deepEqual(twins.notes, []);
});

Deno.test("twins share a day and a month, and a known name needs no date", async () => {
  await using twins = await simulate(device);
  const people = { Ada: "1:11:1950", Bo: "01:11:2019", Cy: "11:1:1950", Di: "11:11:1950" };
  for (const person of Object.entries(people)) await after(twins, "Hello", ...person, "Quit");
  assert.equal(await (await after(twins, "Hello"))("Ada\n"), "BEGIN TWINS\nBo\nEND TWINS\n");
});

Deno.test("outer whitespace never counts, and letter case only in a name", async () => {
  await using twins = await simulate(device);
  await after(twins, " hELLO\r", "\tpele \r", " 23:10:1940 ", "qUIT\r");
  const say = await after(twins, "hello", "Pele", "23:10:1940");
  assert.equal(await say("  REFRESH\r\n"), "BEGIN TWINS\npele\nEND TWINS\n");
  assert.equal(await say("delete ME\n"), CLOSED);
  assert.deepEqual(names(twins), ["pele"]);
});

Deno.test("a name comes back as it was given", async () => {
  await using twins = await simulate(device);
  const given = ["Quit", "begin twins", "a/b %41", "__proto__", "Zoë 🎂", "\0", "x".repeat(4096)];
  for (const name of given) await after(twins, "Hello", name, "1:1:1900");
  const list = await (await after(twins, "Hello", "Ada"))("1:1:1900\n");
  assert.deepEqual(list.split("\n").slice(1, -2).sort(), given.sort());
});

Deno.test("the edges of the calendar are dates", async () => {
  await using twins = await simulate(device);
  for (const date of ["1:1:1900", "29:02:02019", "31:12:2019", "+30:+4:+1993"]) {
    assert.equal(await (await after(twins, "Hello", date))(`${date}\n`), NOBODY, date);
  }
});

const TOO_LONG = "x".repeat(4097);
const MISTAKES = [
  ["Error 0", [], ["", "Hi", "Hello there", "Quit", TOO_LONG]],
  ["Error 0", ["Hello", "Ada", "1:1:1900"], ["", "Hello", "Delete  me", "Delete", TOO_LONG]],
  ["Error 1", ["Hello"], ["", " \t", "BEGIN TWINS", " END TWINS ", "a\rEND TWINS", TOO_LONG]],
  ["Error 2", ["Hello", "Ada"], [
    ...["31:9:1993", "18:12:1899", "1/1/1900", "1:1:2020", "30:2:2000", "0:1:1950", "1:0:1950"],
    ...["1:13:1950", "-1:1:1950", "1 : 1 : 1950", "1:1:1950:", "1:1", "1.0:1:1950", "", TOO_LONG],
  ]],
];

for (const [error, before, messages] of MISTAKES) {
  Deno.test(`after ${before.length} good messages a bad one gets ${error}, and a note`, async () => {
    for (const message of messages) {
      await using twins = await simulate(device);
      const say = await after(twins, ...before);
      assert.equal(await say(`${message}\nQuit\n`), `${error}\n${CLOSED}`, message);
      assert.equal(twins.notes.length, 1);
    }
  });
}

Deno.test("a name in Latin-1 is refused, and not taken for another", async () => {
  await using twins = await simulate(device);
  const say = await after(twins, "Hello");
  assert.equal(await say(Uint8Array.of(0x5a, 0x6f, 0xeb, 0x0a)), `Error 1\n${CLOSED}`);
  assert.match(twins.notes[0], /UTF-8/);
});

Deno.test("a name gets Error 3 from when it is given until its client has gone", async () => {
  await using twins = await simulate(device);
  const claim = async () => (await after(twins, "Hello"))("Ada\n");
  const first = await after(twins, "Hello", "Ada");
  assert.equal(await claim(), `Error 3\n${CLOSED}`);
  assert.equal(await first("1:1:1900\n"), NOBODY);
  assert.equal(await claim(), `Error 3\n${CLOSED}`);
  first.vanish();
  assert.equal(await claim(), NOBODY);
});

Deno.test("clients that talk at once keep their own lines, and see each other", async () => {
  await using twins = await simulate(device);
  const [castor, pollux] = [connect(twins), connect(twins)];
  await castor("Hello\nCas");
  await pollux("Hello\nPol");
  await castor("tor\n29:2:2000\n");
  assert.match(await pollux("lux\n29:2:1904\n"), /BEGIN TWINS\nCastor\nEND TWINS\n$/);
  assert.equal(await castor("Refresh\n"), "BEGIN TWINS\nPollux\nEND TWINS\n");
  await pollux("Delete me\n");
  assert.equal(await castor("Refresh\n"), NOBODY);
});

Deno.test("a last line with no newline is ignored, with a note", async () => {
  await using twins = await simulate(device);
  const say = await after(twins, "Hello", "Ada");
  await say("1:1:1900");
  say.vanish();
  assert.deepEqual(names(twins), []);
  assert.match(twins.notes[0], /no newline/);
});

Deno.test("a power cut ends every session, frees its name and keeps the register", async () => {
  await using twins = await simulate(device);
  const say = await after(twins, "Hello", "Ada", "1:1:1900");
  twins.powerCycle();
  assert.equal(await say("Refresh\n"), CLOSED);
  assert.equal(await (await after(twins, "Hello"))("Ada\n"), NOBODY);
});

const STORED = { "cut-before-commit": [], "cut-after-commit": ["Ada"], "fail-storage": [] };
for (const [fault, stored] of Object.entries(STORED)) {
  Deno.test(`with ${fault}, a new person gets no list and is stored whole or not at all`, async () => {
    await using twins = await simulate(device, {}, { faults: [fault] });
    assert.equal(await (await after(twins, "Hello", "Ada"))("1:1:1900\n"), CLOSED);
    await twins.advance(1000);
    assert.deepEqual(names(twins), stored);
    const list = await (await after(twins, "Hello", "Bo"))("1:1:1900\n");
    assert.deepEqual(list.split("\n").slice(1, -2), stored);
  });
}
