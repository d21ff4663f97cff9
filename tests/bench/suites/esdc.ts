import { DatabaseSync } from "node:sqlite";
import { decodeMessage, encodeMessage } from "../../../bus/message.ts";
import { testTaxCoreKey } from "../../../devices/taxcore-se/test-authority.ts";
import { decodeUtf8, encodeUtf8 } from "../../../firmware/codec/text.ts";
import { rsaEncrypt, rsaSign } from "../../../firmware/crypto/rsa.ts";
import { Random } from "../../../firmware/random.ts";
import { EsdcClient } from "../../../host-tools/drivers/esdc/client.ts";
import { FACTORY_PIN, SAMPLE_SALE } from "../../../host-tools/drivers/esdc/sample.ts";
import { Simulation } from "../../../host-tools/runtime/simulation.ts";
import { openImage } from "../../../host-tools/runtime/target.ts";
import { scratch, solderlessJson } from "../../support/cli.ts";
import { inTurns, microsecondsPerStep, ratioOf } from "../measure.ts";

const INVOICES_A_ROUND = 50;
const ROUNDS = 15;
/** The card's internal data, and the key and the IV of the audit package. */
const ENCRYPTIONS = 3;
/** About what an invoice and its audit package take up. */
const STORED_BYTES = 8192;

export default async function* () {
  using folder = scratch();
  await solderlessJson("create", "esdc", folder.file("esdc.img"));
  using target = await openImage(folder.file("esdc.img"));
  await using simulation = await Simulation.start(target.device, target);
  await new EsdcClient(simulation.port).verifyPin(FACTORY_PIN);
  using database = new DatabaseSync(folder.file("bare.db"));
  const sell = sellerOn(simulation.board.wire);
  const [whole, plain, rsa, commit] = await inTurns(
    [() => sell({}), () => sell({ omitQRCodeGen: 1 }), ...unavoidableParts(database)],
    ROUNDS,
  );
  const parts = `µs: ${Math.round(rsa)} + ${Math.round(commit)}`;
  for (const [name, time] of [["an invoice", whole], ["an invoice with no QR code", plain]]) {
    yield {
      title: `${name} / RSA operations + commit`,
      atMost: 2,
      ...ratioOf(time, rsa + commit, parts),
    };
  }
}

function unavoidableParts(database) {
  const key = testTaxCoreKey();
  const random = new Random(Uint8Array.of(1));
  const secret = random.bytes(32);
  function rsa() {
    rsaSign(key, secret);
    for (let count = 0; count < ENCRYPTIONS; count++) rsaEncrypt(key, secret, random);
  }
  database.exec(`PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL;
    PRAGMA synchronous = FULL; CREATE TABLE rows (value BLOB)`);
  const insert = database.prepare("INSERT INTO rows VALUES (?)");
  const row = random.bytes(STORED_BYTES);
  return [rsa, () => insert.run(row)].map((step) => microsecondsPerStep(step, INVOICES_A_ROUND));
}

/** Times a round of sales straight on the wire, and checks that each was counted. */
function sellerOn(wire) {
  let response;
  let id = 0;
  wire.connect(0, {
    receive: (_, bytes, offset, length) => response = bytes.slice(offset, offset + length),
  });
  function nextRequest(options) {
    const headers = { "content-type": "application/json", requestid: String(++id) };
    const body = encodeUtf8(JSON.stringify({ ...SAMPLE_SALE, options }));
    return encodeMessage({ id, method: "POST", url: "/api/v3/invoices", headers }, body);
  }
  return (options) => {
    const requests = Array.from({ length: INVOICES_A_ROUND }, () => nextRequest(options));
    const time = microsecondsPerStep((run) => wire.send(0, requests[run]), INVOICES_A_ROUND)();
    const { totalCounter } = JSON.parse(decodeUtf8(decodeMessage(response).body));
    if (totalCounter !== id) throw new Error("an invoice was refused");
    return time;
  };
}
