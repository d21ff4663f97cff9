import { DatabaseSync } from "node:sqlite";
import { p256 } from "@noble/curves/nist.js";
import { buildSchema, executeSync, parse } from "graphql";
import { decodeMessage, encodeMessage } from "../../../bus/message.ts";
import { SCHEMA } from "../../../devices/fdm/schema.ts";
import { decodeUtf8, encodeUtf8 } from "../../../firmware/codec/text.ts";
import { Simulation } from "../../../host-tools/runtime/simulation.ts";
import { openImage } from "../../../host-tools/runtime/target.ts";
import { exampleData, signingQuery } from "../../devices/fdm/till.ts";
import { scratch, solderlessJson } from "../../support/cli.ts";
import { inTurns, microsecondsPerStep, ratioOf } from "../measure.ts";

const SALES_A_ROUND = 200;
const STORED = 100_000;
/** "No slower" allows for this much noise. */
const FLAT = 1.15;
const QUERY = signingQuery("signSale");
const SALE = exampleData("signSale");

export default async function* () {
  using folder = scratch();
  await using fresh = await openTill(folder.file("fresh.img"));
  using database = new DatabaseSync(folder.file("bare.db"));
  const parts = unavoidableParts(fresh, database);
  const [whole, ...each] = await inTurns([fresh.timeRound, ...parts], 15);
  yield {
    title: "signSale / GraphQL execution + signature + commit",
    atMost: 2,
    ...ratioOf(whole, each[0] + each[1] + each[2], `µs: ${each.map(Math.round).join(" + ")}`),
  };

  await using filled = await openTill(folder.file("filled.img"));
  for (let sold = 0; sold < STORED; sold += SALES_A_ROUND) filled.timeRound();
  await using empty = await openTill(folder.file("empty.img"));
  yield {
    title: "signSale, 100,000 events stored / a new image",
    atMost: FLAT,
    ...ratioOf(...await inTurns([filled.timeRound, empty.timeRound], 15), "µs"),
  };
}

/** Each on the same sale, with the document already parsed and nothing of ours in between. */
function unavoidableParts(till, database) {
  till.timeRound();
  const execution = {
    schema: buildSchema(SCHEMA),
    document: parse(QUERY),
    variableValues: { data: SALE },
    rootValue: { signSale: till.lastResult() },
  };
  const event = encodeUtf8(till.firstEvent().canonical);
  const key = p256.utils.randomSecretKey();
  database.exec(`PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL;
    PRAGMA synchronous = FULL; CREATE TABLE rows (value BLOB)`);
  const insert = database.prepare("INSERT INTO rows VALUES (?)");
  return [() => executeSync(execution), () => p256.sign(event, key), () => insert.run(event)]
    .map((step) => microsecondsPerStep(step, SALES_A_ROUND));
}

/** Sells straight onto the wire of a new image, and checks that every sale was counted. */
async function openTill(path) {
  await solderlessJson("create", "fdm", path);
  const target = await openImage(path);
  const simulation = await Simulation.start(target.device, target);
  const { wire, storage } = simulation.board;
  const head = { method: "POST", url: "/graphql", headers: { "content-type": "application/json" } };
  let response;
  let id = 0;
  wire.connect(0, {
    receive: (_, bytes, offset, length) => response = bytes.slice(offset, offset + length),
  });
  const lastResult = () => JSON.parse(decodeUtf8(decodeMessage(response).body)).data.signResult;
  function nextRequest() {
    const variables = { data: { ...SALE, posFiscalTicketNo: ++id } };
    return encodeMessage({ ...head, id }, encodeUtf8(JSON.stringify({ query: QUERY, variables })));
  }
  return {
    /** The till's own work, writing requests and reading answers, is not timed. */
    timeRound() {
      const requests = Array.from({ length: SALES_A_ROUND }, nextRequest);
      const time = microsecondsPerStep((run) => wire.send(0, requests[run]), SALES_A_ROUND)();
      if (lastResult()?.fdmRef.totalCounter !== id) throw new Error("a sale was refused");
      return time;
    },
    lastResult,
    firstEvent: () => [...target.device.inspect(storage, {}).events][0],
    async [Symbol.asyncDispose]() {
      await simulation[Symbol.asyncDispose]();
      target[Symbol.dispose]();
    },
  };
}
