import { DatabaseSync } from "node:sqlite";
import { decodeReply, encodeRequest } from "../../../devices/sdc/frame.ts";
import { Command } from "../../../devices/sdc/protocol.ts";
import { Simulation } from "../../../host-tools/runtime/simulation.ts";
import { openImage } from "../../../host-tools/runtime/target.ts";
import { execute, scratch, serve, solderlessJson } from "../../support/cli.ts";
import {
  inTurns,
  microsecondsPerStep,
  millisecondsOf,
  peakMebibytes,
  ratioOf,
} from "../measure.ts";

const RECEIPTS_A_ROUND = 500;
const AMOUNTS = "0.00,18.00,0.00,0.00,0.00,118.00,0.00,0.00,0.00,18.00,0.00,0.00";
/** "No worse" allows for this much noise. */
const FLAT = 1.15;

export default async function* () {
  using folder = scratch();
  yield await receiptRate(folder);
  const [ready, bare] = await inTurns([
    async () => (await start("sdc")).milliseconds,
    () => millisecondsOf(() => execute(Deno.execPath(), ["eval", "1"])),
  ], 21);
  yield { title: "time to ready / deno eval 1", atMost: 3, ...ratioOf(ready, bare, "ms") };

  const images = [await fill(folder, 100_000), await fill(folder, 10_000)];
  for (const [title, figure, unit] of [["time", "milliseconds", "ms"], ["memory", "peak", "MiB"]]) {
    const both = await inTurns(images.map((image) => async () => (await start(image))[figure]), 15);
    yield {
      title: `start-up ${title}, 100,000 / 10,000 receipts`,
      atMost: FLAT,
      ...ratioOf(...both, unit),
    };
  }
}

async function receiptRate(folder) {
  await using till = await openTill(folder.file("rate.img"));
  using database = new DatabaseSync(folder.file("bare.db"));
  database.exec(`PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL;
    PRAGMA synchronous = FULL; CREATE TABLE rows (value BLOB)`);
  const insert = database.prepare("INSERT INTO rows VALUES (?)");
  const row = new Uint8Array(256);
  const times = await inTurns([
    microsecondsPerStep(till.sell, RECEIPTS_A_ROUND),
    microsecondsPerStep(() => insert.run(row), RECEIPTS_A_ROUND),
  ]);
  const rates = times.map((microseconds) => 1e6 / microseconds);
  return {
    title: "durable receipts / bare SQLite commits",
    atLeast: 0.5,
    ...ratioOf(...rates, "a second"),
  };
}

async function fill(folder, count) {
  const path = folder.file(`${count}.img`);
  await using till = await openTill(path);
  for (let sold = 0; sold < count; sold++) till.sell();
  return path;
}

/** Sells straight onto the wire of a new image, and checks each reply. */
async function openTill(path) {
  await solderlessJson("create", "sdc", path);
  const target = await openImage(path);
  const simulation = await Simulation.start(target.device, target);
  const { wire } = simulation.board;
  let reply;
  let number = 0;
  wire.connect(0, {
    receive: (_, bytes, offset, length) => reply = bytes.slice(offset, offset + length),
  });
  return {
    sell() {
      const data = `NSABC01012345,123456789,02/03/2026 10:00:00,${++number},${AMOUNTS}`;
      const sequence = 0x20 + number % 2;
      wire.send(0, encodeRequest({ sequence, command: Command.receiptData, data }));
      const answer = decodeReply(reply);
      if (answer.error !== 0 || answer.sequence !== sequence) throw new Error("receipt refused");
    },
    async [Symbol.asyncDispose]() {
      await simulation[Symbol.asyncDispose]();
      target[Symbol.dispose]();
    },
  };
}

async function start(target) {
  const before = performance.now();
  await using running = await serve("run", target);
  return { milliseconds: performance.now() - before, peak: peakMebibytes(running.pid) };
}
