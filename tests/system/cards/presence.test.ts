import assert from "node:assert/strict";
import { ATTACHMENTS, insertCard, Pcsc } from "../support/pcscd.ts";
import {
  ATR,
  CASE_1,
  CASE_1_RECORDED,
  connect,
  echo,
  GET_INFO,
  NOTHING_RECORDED,
  OK,
  pattern,
  REMOVED,
} from "./support.ts";

/** Longer than pcscd takes to see a card go and come back. */
const SETTLING_MILLISECONDS = 2500;

for (const attachment of ATTACHMENTS) {
  Deno.test(`${attachment}: a warm and a cold reset each clear the card's RAM`, async () => {
    await using pcsc = await insertCard("apdu-test", attachment);
    const { ask } = await connect(pcsc);
    for (const reset of ["warm", "cold"]) {
      await ask(CASE_1);
      assert.equal(await ask(GET_INFO), CASE_1_RECORDED);
      assert.equal(await ask(reset), ATR);
      assert.equal(await ask(GET_INFO), NOTHING_RECORDED, reset);
    }
  });

  Deno.test(`${attachment}: the console removes and inserts the card`, async () => {
    await using pcsc = await insertCard("apdu-test", attachment);
    const { ask } = await connect(pcsc);
    assert.equal(await ask(CASE_1), OK);
    await pcsc.card.type("remove");
    await pcsc.waitFor(pcsc.card, "absent");
    assert.equal(await ask(CASE_1), REMOVED);
    await pcsc.card.type("insert");
    await pcsc.waitFor(pcsc.card, "present");
    assert.equal(await ask("connect"), ATR);
    assert.equal(await ask(GET_INFO), NOTHING_RECORDED);
  });

  Deno.test(`${attachment}: pcscd notices even the briefest removal`, async () => {
    await using pcsc = await insertCard("apdu-test", attachment);
    const { ask } = await connect(pcsc);
    await pcsc.card.type("remove\ninsert");
    await new Promise((resolve) => setTimeout(resolve, SETTLING_MILLISECONDS));
    await pcsc.waitFor(pcsc.card, "present");
    assert.equal(await ask(CASE_1), REMOVED);
    assert.equal(await ask("connect"), ATR);
    assert.equal(await ask(CASE_1), OK);
  });

  Deno.test(`${attachment}: a command fails if the card leaves during it`, async () => {
    await using pcsc = await insertCard("apdu-test", attachment, "--set", "work-time=1500");
    const { card } = pcsc;
    const { ask } = await connect(pcsc);
    const answer = ask(CASE_1);
    await card.until(() => card.events.some(({ text }) => text?.includes("CASE 1")));
    await card.type("remove");
    // Debian's vpcd reports a card that hangs up as an empty response.
    assert.match(await answer, /^(error|$)/);
    await pcsc.waitFor(card, "absent");
    await card.type("insert");
    await pcsc.waitFor(card, "present");
    assert.equal(await ask("connect"), ATR);
    assert.equal(await ask(CASE_1), OK);
  });

  Deno.test(`${attachment}: the card outlives pcscd and meets the next one`, async () => {
    await using pcsc = await insertCard("apdu-test", attachment);
    assert.equal(await (await connect(pcsc)).ask(CASE_1), OK);
    await pcsc.daemon.stop();
    await pcsc.startDaemon();
    assert.equal(await (await connect(pcsc)).ask(GET_INFO), NOTHING_RECORDED);
  });
}

Deno.test("vpcd: a card that starts before pcscd says what it waits for", async () => {
  await using pcsc = await Pcsc.open();
  const card = await pcsc.runCard("apdu-test", pcsc.addReader("vpcd"));
  await card.until(() => card.events.some(({ text }) => text?.startsWith("waiting for vpcd")));
  await pcsc.startDaemon();
  assert.equal((await connect(pcsc)).atr, ATR);
});

Deno.test("vpcd: cards that start after pcscd fill both slots of one reader", async () => {
  await using pcsc = await Pcsc.open();
  const first = pcsc.addReader("vpcd");
  const second = {
    reader: first.reader.replace(/00$/, "01"),
    attach: `vpcd:${first.argument + 1}`,
  };
  await pcsc.startDaemon();
  for (const slot of [first, second]) {
    const card = await pcsc.runCard("apdu-test", slot);
    await pcsc.waitFor(card, "present");
    assert.equal((await connect(pcsc, card)).atr, ATR);
  }
});

for (const attachment of ATTACHMENTS) {
  Deno.test(`${attachment}: three cards work at once, each with its own state`, async () => {
    await using pcsc = await Pcsc.open();
    const lengths = [300, 400, 500];
    for (const _ of lengths) await pcsc.runCard("apdu-test", pcsc.addReader(attachment), "--quiet");
    await pcsc.startDaemon();
    await Promise.all(lengths.map(async (length, index) => {
      const { ask } = await connect(pcsc, pcsc.cards[index]);
      for (let round = 0; round < 50; round++) {
        assert.equal(await ask(echo(length)), pattern(length) + OK);
        assert.ok((await ask(GET_INFO)).startsWith(echo(length).slice(0, 8)));
      }
    }));
  });
}
