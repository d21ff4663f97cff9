import assert from "node:assert/strict";
import { solderless } from "../../support/cli.ts";
import { ATTACHMENTS, insertCard } from "../support/pcscd.ts";
import { ATR, CASE_1, connect, echo, GET_INFO, OK, pattern, SELECT, word } from "./support.ts";

/** A command, its response, and the Lc, Nc, Le and bytes sent that the card then reports. */
const CASES = {
  "1": [CASE_1, "", [0, 0, 0, 0]],
  "2 short": ["80f2010000", pattern(256), [0, 0, 256, 256]],
  "3 short": [`80f30000ff${pattern(255)}`, "", [255, 255, 0, 0]],
  "4 short": [`80f400c8ff${pattern(255)}c8`, pattern(200), [255, 255, 200, 200]],
  "2 extended": ["80f20400000400", pattern(1024), [0, 0, 1024, 1024]],
  "3 extended": [`80f30000000400${pattern(1024)}`, "", [1024, 1024, 0, 0]],
  "4 extended": [`80f40800000400${pattern(1024)}0800`, pattern(2048), [1024, 1024, 2048, 2048]],
};

const SCRIPT = `# Two commands with a reset between them.
80 F2 00 04 04
reset
80 F4 00 02 \\
01 FF 02
exit
`;

async function checkSevenCases({ ask }) {
  for (const [name, [command, data, lengths]] of Object.entries(CASES)) {
    assert.equal(await ask(command), data + OK, `case ${name}`);
    const report = command.slice(0, 8) + lengths.map(word).join("");
    assert.equal(await ask(GET_INFO), report + OK, `report of case ${name}`);
  }
}

const sawBlock = (card, name) => card.events.some(({ text }) => text?.includes(name));

for (const attachment of ATTACHMENTS) {
  Deno.test(`${attachment}: pyscard sends all seven cases, and malformed ones`, async () => {
    await using pcsc = await insertCard("apdu-test", attachment);
    const client = await connect(pcsc);
    assert.equal(client.atr, ATR);
    assert.match(await client.ask(SELECT), /89050100fe00fe9000$/);
    await checkSevenCases(client);
    assert.equal(await client.ask("80f3000005aabb"), "6a80");
    assert.equal(await client.ask("80f100"), "6700");
    assert.equal(await client.ask("80990000"), "6d00");
  });

  Deno.test(`${attachment}: the longest APDUs cross`, async () => {
    await using pcsc = await insertCard("apdu-test", attachment, "--quiet");
    const { ask } = await connect(pcsc);
    const length = attachment === "vpcd" ? 65_526 : 65_535;
    assert.ok(await ask(echo(length)) === pattern(length) + OK);
  });

  Deno.test(`${attachment}: blocks can end in a CRC`, async () => {
    await using pcsc = await insertCard("apdu-test", attachment, "--set", "checksum=crc");
    const client = await connect(pcsc);
    assert.match(client.atr, /^3bfe1800008171fe4501/);
    await checkSevenCases(client);
    assert.ok(!sawBlock(pcsc.card, "damaged"));
  });

  Deno.test(`${attachment}: a contactless card has PC/SC's made-up ATR`, async () => {
    await using pcsc = await insertCard("apdu-test", attachment, "--set", "interface=contactless");
    const client = await connect(pcsc);
    assert.match(client.atr, /^3b8e80018031815448534d31738021408107..$/);
    assert.match(await client.ask(SELECT), /890581/);
    await checkSevenCases(client);
  });

  Deno.test(`${attachment}: a command outlasts the block waiting time`, async () => {
    await using pcsc = await insertCard("apdu-test", attachment, "--set", "work-time=3200");
    const { ask } = await connect(pcsc);
    assert.equal(await ask(echo(300)), pattern(300) + OK);
    assert.ok(sawBlock(pcsc.card, "WTX"));
  });

  Deno.test(`${attachment}: scriptor and send get the same from one script`, async () => {
    await using pcsc = await insertCard("apdu-test", attachment);
    const path = pcsc.folder.file("script");
    Deno.writeTextFileSync(path, SCRIPT);
    const replies = (text) =>
      [...text.matchAll(/^< (?:OK: )?((?:[0-9A-F]{2}\b ?)+)/gm)]
        .map(([, bytes]) => bytes.replaceAll(" ", "").toLowerCase());
    const expected = [pattern(4) + OK, ATR, pattern(2) + OK];
    assert.deepEqual(replies(await pcsc.output("scriptor", [path])), expected);
    assert.deepEqual(replies((await solderless("send", "apdu-test", path)).stdout), expected);
  });
}
