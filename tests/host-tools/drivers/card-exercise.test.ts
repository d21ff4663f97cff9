import assert from "node:assert/strict";
import { WARM_RESET } from "../../../bus/iso7816/smart-card.ts";
import { Snapshot } from "../../../bus/trace/snapshot.ts";
import { STAGE } from "../../../devices/pki/memory.ts";
import { NEW_COUNTERS } from "../../../devices/sam/counters.ts";
import { writeCounters } from "../../../devices/sam/memory.ts";
import { Pin } from "../../../firmware/card/pin.ts";
import { hex } from "../../../firmware/codec/hex.ts";
import { Failure } from "../../../firmware/errors.ts";
import { MemoryMedium } from "../../../firmware/memory-medium.ts";
import { Random } from "../../../firmware/random.ts";
import { contentsOf } from "../../../firmware/storage.ts";
import { CardClient } from "../../../host-tools/drivers/card.ts";
import { DRIVERS } from "../../../host-tools/drivers/mod.ts";
import { PivClient } from "../../../host-tools/drivers/piv/client.ts";
import { establishChannel } from "../../../host-tools/drivers/piv/key-establishment.ts";
import { simulate } from "../../support/simulation.ts";

const PIV_SIGN = "00 87 11 9A 07 7C05 8200 8101 55";
const PIV_PIN = "313233343536FFFF";

/** For each card with a PIN: what to send it, and how to break it behind the traffic's back. */
const GUARDED = {
  piv: {
    wrongPin: "00 20 00 80 08 3030303030303030",
    unlock: (applet) => applet.cardholder.grant(0x80),
    useKey: PIV_SIGN,
    wrongPuk: `00 2C 00 80 10 3030303030303030 ${PIV_PIN}`,
    turnBack: (storage) => storage.remove("key/82"),
  },
  sam: {
    wrongPin: "B0 42 00 00 06 303030303030",
    unlock: (applet) => applet.session.enter("open"),
    useKey: "B0 33 00 00 09 55 0000000000000000",
    turnBack: (storage) => writeCounters(storage, NEW_COUNTERS),
  },
  pki: {
    wrongPin: "00 20 00 00 04 30303030",
    unlock: ({ session }) => {
      Object.assign(session, { role: "authentication", algorithm: 1 }).enter("verified");
    },
    useKey: "00 88 00 00 01 55",
    wrongPuk: `00 24 00 00 14 ${"30".repeat(20)}`,
    turnBack: (storage) => STAGE.write(storage, "initial"),
  },
};

/** Gives a function that starts a watched copy of a card, from the factory or after its tour. */
async function cardsOf(name) {
  const { device } = await import(`../../../devices/${name}/mod.ts`);
  const { exercise } = await (await DRIVERS[name]()).driver.loadExercise();
  await using original = await simulate(device, exercise.settings);
  const images = { factory: contentsOf(original.board.medium) };
  await exercise.tour(original);
  images.toured = contentsOf(original.board.medium);

  return async (image) => {
    const medium = new MemoryMedium();
    medium.apply(images[image]);
    const card = await simulate(device, {}, { medium });
    const { board } = card;
    const broken = [];
    const watch = exercise.watch?.(board, (promise) => broken.push(promise)) ?? {};
    let counters = exercise.counters?.(medium);
    board.observers.add(watch);
    board.observers.add({
      committed() {
        const before = counters;
        counters = exercise.counters(medium);
        for (const key in before) if (counters[key] < before[key]) broken.push(`${key} went back`);
      },
    });
    return Object.assign(card, {
      exercise,
      watch,
      broken,
      applet: () => board.firmware.dispatcher.applets[0],
      async send(...apdus) {
        let status;
        for (const apdu of apdus) {
          ({ status } = await new CardClient(card.port).transmit(hex(apdu)));
        }
        return status;
      },
    });
  };
}

async function withAttempt(attempt, run) {
  const sound = Pin.prototype.attempt;
  Pin.prototype.attempt = attempt;
  try {
    await run();
  } finally {
    Pin.prototype.attempt = sound;
  }
}

function block(pcb, field) {
  const bytes = [0, pcb, field.length, ...field];
  return Uint8Array.of(...bytes, bytes.reduce((sum, byte) => sum ^ byte));
}

const START = {};

for (const name of ["apdu-test", ...Object.keys(GUARDED)]) {
  const start = START[name] = await cardsOf(name);

  Deno.test(`${name}: the tour succeeds at every command, the same way each time`, async () => {
    const runs = [];
    for (const _ of [1, 2]) {
      await using card = await start("factory");
      const [frames, succeeded] = [[], new Set()];
      let running;
      card.board.observers.add({
        frame: (_way, _connector, bytes, at, length) => frames.push(bytes.slice(at, at + length)),
        command: (command) => running = command,
        status: (status) => (status === 0x9000 || status >> 8 === 0x61) && succeeded.add(running),
      });
      await card.exercise.tour(card);
      const names = Object.values(card.applet().instructions);
      assert.deepEqual(names.filter((command) => !succeeded.has(command)), []);
      assert.deepEqual(card.broken, []);
      runs.push(frames);
    }
    assert.deepEqual(runs[0], runs[1]);
  });

  Deno.test(`${name}: wherever the card refuses or goes silent, the tour fails cleanly`, async () => {
    await using card = await start("factory");
    const replies = [];
    const read = async (wait) => replies[replies.push(await card.port.read(wait)) - 1];
    await card.exercise.tour({ port: { ...card.port, read } });
    // The tour is deterministic, so its recorded replies can stand in for the card.
    for (let count = 0; count < replies.length; count++) {
      const script = [...replies.slice(0, count), ...count % 2 ? [hex("6F00")] : []];
      const port = { write: async () => {}, read: async () => await script.shift() };
      await assert.rejects(card.exercise.tour({ port }), Failure);
    }
  });

  Deno.test(`${name}: a ping is answered whatever a host has left behind`, async () => {
    const raw = (card, bytes) => card.board.wire.send(0, bytes);
    const chainedSelect = (card) => card.send("10 A4 04 00 01 55");
    const messes = [
      chainedSelect,
      (card) => raw(card, hex("00 00 20 55")),
      (card) => card.board.signal(WARM_RESET),
      (card) => card.powerCycle(),
      (card) => card.send(...Array(4).fill(GUARDED[name]?.wrongPin ?? "00")),
      ...[0x00, 0x20, 0x40, 0x60].map((pcb) => async (card) => {
        await chainedSelect(card);
        raw(card, block(pcb, hex("10 A4 04 00 01 55")));
      }),
    ];
    for (const mess of messes) {
      await using card = await start("toured");
      await card.exercise.ping(card);
      await mess(card);
      await card.exercise.ping(card);
      assert.deepEqual(card.broken, []);
    }
  });

  Deno.test(`${name}: a ping does not revive a card that is stuck`, async () => {
    await using card = await start("toured");
    await card.exercise.ping(card);
    card.board.firmware.receive = () => {};
    await assert.rejects(card.exercise.ping(card), /does not answer/);
  });
}

for (const [name, { wrongPin, wrongPuk, unlock, useKey, turnBack }] of Object.entries(GUARDED)) {
  const start = START[name];

  Deno.test(`${name}: the watch sees a key used without its PIN since the reset`, async () => {
    for (const restart of [(card) => card.powerCycle(), (card) => card.port.reset()]) {
      await using card = await start("factory");
      await card.exercise.tour(card);
      await restart(card);
      await card.exercise.ping(card);
      await card.send(wrongPin, useKey);
      assert.deepEqual(card.broken, []);
      unlock(card.applet());
      await card.send(useKey);
      assert.deepEqual(card.broken, ["no private key is used without its PIN"]);
    }
  });

  Deno.test(`${name}: the watch sees a wrong code that is free, or accepted`, async () => {
    for (const guess of [wrongPin, wrongPuk].filter(Boolean)) {
      await using card = await start("toured");
      await card.exercise.ping(card);
      await withAttempt((_storage, matches) => matches, () => card.send(guess));
      await withAttempt(() => true, () => card.send(guess));
      assert.deepEqual(card.broken, [
        "a wrong PIN always costs a try",
        "a wrong or blocked PIN is never accepted",
      ]);
    }
  });

  Deno.test(`${name}: the counters show memory that went back`, async () => {
    await using card = await start("toured");
    turnBack(card.board.storage);
    await card.exercise.ping(card);
    assert.match(card.broken.join(), /went back/);
  });
}

Deno.test("piv: the watch follows secure messaging", async () => {
  await using card = await START.piv("toured");
  const piv = await PivClient.select(card.port);
  piv.channel = await establishChannel(piv, new Random(hex("01")));
  const sign = () => piv.authenticate("sign", 0x11, 0x9a, hex("8200 810155"));
  await assert.rejects(piv.verify(0x80, "000000"), /63C2/);
  await assert.rejects(sign(), /6982/);
  assert.deepEqual(card.broken, []);
  GUARDED.piv.unlock(card.applet());
  assert.equal(await piv.triesLeft(0x80), "verified");
  await sign();
  assert.equal(card.broken.splice(0).length, 1);
  await piv.verify(0x80, "123456");
  await sign();
  assert.deepEqual(card.broken, []);
});

Deno.test("piv: a snapshot takes back what the watch has seen", async () => {
  await using card = await START.piv("toured");
  await card.exercise.ping(card);
  const before = new Snapshot(card.watch, [card.board]);
  assert.equal(await card.send(`00 20 00 80 08 ${PIV_PIN}`, PIV_SIGN), 0x9000);
  assert.deepEqual(card.broken, []);
  before.restore();
  await card.send(PIV_SIGN);
  assert.deepEqual(card.broken, ["no private key is used without its PIN"]);
});
