import assert from "node:assert/strict";
import { ATTACHMENTS, Pcsc } from "../support/pcscd.ts";
import { beside, CASE_1, connect, echo, OK, pattern } from "./support.ts";

/** Enough for a chain each way, which makes six blocks: I, R, I, and I, R, I back. */
const LENGTH = 300;
const CHAINED = [0, 1, 2, 3, 4, 5];
/** Spoiling either of the last two makes the reader send its R-block again. */
const REPEATING = [4, 5];
/** With work to do, the card's S(WTX) and its response follow the command's last block. */
const WAITING = [3, 4];

const TRIALS = [
  ["drop", CHAINED, {}],
  ["damage", CHAINED, {}],
  ["damage", CHAINED.filter((block) => !REPEATING.includes(block)), { checksum: "crc" }],
  ["damage-length", CHAINED, {}],
  ["drop", WAITING, { "work-time": "800" }],
  ["damage", WAITING, { "work-time": "800" }],
];

async function insertNoisyCard(pcsc, attachment, settings) {
  const reader = pcsc.addReader(attachment);
  const args = ["run", "-A", beside("noisy-card.ts"), reader.attach, JSON.stringify(settings)];
  const card = await pcsc.startCard(reader, Deno.execPath(), args);
  await pcsc.startDaemon();
  return card;
}

const logged = (card, kind) => card.events.filter(({ event }) => event === kind);

async function arm(card, fault, position) {
  const before = logged(card, "armed").length;
  await card.type(`${fault} ${position}`);
  await card.until(() => logged(card, "armed").length > before);
}

/** Proves that the link works, and gives the commands that ran before that proof. */
async function commandsRun(card, ask) {
  assert.equal(await ask(CASE_1), OK);
  await card.until(() => logged(card, "ran").at(-1)?.name === "CASE 1");
  return logged(card, "ran").slice(0, -1).map(({ name }) => name);
}

// Through ccid-serial it is libccid that recovers, and through vpcd our own reader.
for (const attachment of ATTACHMENTS) {
  for (const [fault, positions, settings] of TRIALS) {
    const title = `${attachment}: ${fault} blocks ${positions}, ${JSON.stringify(settings)}`;
    Deno.test(`${title}, and the command runs once`, async () => {
      await using pcsc = await Pcsc.open();
      const card = await insertNoisyCard(pcsc, attachment, settings);
      const { ask } = await connect(pcsc);
      for (const position of positions) {
        await arm(card, fault, position);
        assert.equal(await ask(echo(LENGTH)), pattern(LENGTH) + OK, `block ${position}`);
      }
      assert.deepEqual(await commandsRun(card, ask), positions.map(() => "CASE 4"));
      assert.deepEqual(
        logged(card, "spoiled").map(({ direction }) => direction),
        positions.map((position) => position % 2 === 0 ? "in" : "out"),
      );
    });
  }

  for (const position of REPEATING) {
    Deno.test(`${attachment}: damage the CRC of block ${position}, and the command runs once`, async () => {
      await using pcsc = await Pcsc.open();
      const card = await insertNoisyCard(pcsc, attachment, { checksum: "crc" });
      const { ask } = await connect(pcsc);
      await arm(card, "damage", position);
      // libccid 1.5.2 repeats an R-block without the CRC's second byte. It then resynchronises, and
      // hands over the card's answer to an empty command.
      const answers = [pattern(LENGTH) + OK, ...attachment === "ccid-serial" ? ["6700"] : []];
      assert.ok(answers.includes(await ask(echo(LENGTH))));
      assert.deepEqual(await commandsRun(card, ask), ["CASE 4"]);
    });
  }
}
