import assert from "node:assert/strict";
import { decodeMessage, encodeMessage } from "../../../../bus/message.ts";
import { exportRecords } from "../../../../devices/fdm/buffer.ts";
import { CLOUD } from "../../../../devices/fdm/cloud/mod.ts";
import { FACTORY_VAT_RATES } from "../../../../devices/fdm/vat.ts";
import { DAY, SECOND } from "../../../../firmware/codec/calendar.ts";
import { decodeUtf8, encodeUtf8 } from "../../../../firmware/codec/text.ts";
import { createAuthority } from "../../../../firmware/crypto/certificate.ts";
import { formatPem } from "../../../../firmware/crypto/pem.ts";
import { StorageError } from "../../../../firmware/errors.ts";
import { Random } from "../../../../firmware/random.ts";
import { START_TIME } from "../../../support/simulation.ts";
import { FDM_ID, startRig } from "./rig.ts";

/** Never dialled: the test keeps the requests. */
const URL = "https://127.0.0.1:8443";
const policy = {
  locked: false,
  vatRates: FACTORY_VAT_RATES,
  posIdList: [],
  maxBuffer: 0,
  nopInterval: 3600,
};

/** It lasts 20 years of 365 days. */
function certificateEnding(time) {
  const occasion = { now: time - 20 * 365 * DAY, random: new Random(Uint8Array.of(1)) };
  const der = Uint8Array.fromBase64(createAuthority({ CN: FDM_ID }, occasion).certificate);
  return formatPem("CERTIFICATE", der);
}

const WELCOME = { certificate: certificateEnding(START_TIME + 999 * DAY), revision: "1", policy };

/** A rig whose cloud the test plays by hand. */
async function start(settings = { "cloud-url": `${URL}/` }, welcome = WELCOME) {
  const rig = await startRig({ ...settings, "cloud-url": "" });
  const { board } = rig;
  const requests = [];
  board.wire.connect(CLOUD, {
    receive: (_connector, ...frame) => requests.push(decodeMessage(...frame)),
  });
  board.storage.write("settings", encodeUtf8(JSON.stringify(settings)));
  board.storage.commit();
  rig.powerCycle();

  /** Waits exactly that long for the one request, which must be to `service`. */
  function expect(service, seconds = 0) {
    if (seconds > 0) board.clock.advance(seconds * SECOND - 1);
    assert.deepEqual(requests.map(({ url }) => url), []);
    board.clock.advance(seconds > 0 ? 1 : 0);
    assert.deepEqual(requests.map(({ url }) => url), [`${URL}/${service}`]);
    const request = requests.pop();
    const json = JSON.parse(decodeUtf8(request.body));
    function answer(value, status = 200) {
      const head = { id: request.id, status, headers: {}, reason: "connection refused" };
      board.wire.send(CLOUD, encodeMessage(head, encodeUtf8(JSON.stringify(value))));
      return json;
    }
    const confirm = (revision = "1") => answer({ received: json.events.length, revision });
    return { ...request, json, answer, confirm, drop: () => answer(null, 0) };
  }

  if (settings["cloud-url"] && welcome) expect("ws_init").answer(welcome);
  return Object.assign(rig, { requests, expect });
}

const countersOf = ({ events }) => events.map((event) => event.enrichedEventData?.totalCounter);

Deno.test("with no address, events are kept and nothing is dialled", async () => {
  await using rig = await start({});
  rig.store(1);
  rig.board.clock.advance(30 * DAY);
  assert.deepEqual([rig.requests, rig.unsent(), rig.warnings()], [[], 1, []]);
});

Deno.test("an address must be plain https", async () => {
  for (const url of ["http://127.0.0.1", `${URL}?a`, "https://a:b@127.0.0.1", "cloud"]) {
    await assert.rejects(startRig({ "cloud-url": url }), /cloud-url must be an https URL/);
  }
});

Deno.test("an idle module checks in, and queries when the revision is news", async () => {
  await using rig = await start();
  assert.deepEqual(rig.expect("ws_nop").confirm(), {
    unsentEventCount: 0,
    fdmId: FDM_ID,
    events: [],
  });
  rig.expect("ws_nop", 3600).drop();
  assert.deepEqual(rig.warnings(), ["NOP_FAILED"]);
  rig.expect("ws_nop", 5).confirm("2");
  rig.expect("ws_query").answer({ revision: "2", policy: { ...policy, maxBuffer: -1 } });
  assert.match(rig.notes.at(-1), /answer.policy.maxBuffer must be a whole number/);
  assert.deepEqual(rig.warnings(), ["UPDATE_PARAMS_FAILED"]);
  rig.store(1);
  rig.expect("ws_reg").confirm("2");
  rig.expect("ws_query", 5).answer({ revision: "2", policy: { ...policy, locked: true } });
  rig.powerCycle();
  assert.deepEqual([rig.parameters().locked, rig.warnings()], [true, []]);
});

Deno.test("an upload follows the retry schedule, and warns after ten tries", async () => {
  await using rig = await start();
  rig.store(1);
  for (const seconds of [0, 5, 60, 300, 300, 300, 3600, 10800, 10800, 10800, 10800]) {
    assert.deepEqual(rig.warnings(), []);
    rig.expect("ws_reg", seconds).drop();
  }
  assert.deepEqual(rig.warnings(), ["TRANSACTION_UPLOAD_FAILED"]);
  rig.store(2);
  assert.deepEqual(countersOf(rig.expect("ws_reg", 10800).confirm()), [1, 2]);
  assert.deepEqual([rig.unsent(), rig.warnings()], [0, []]);
});

Deno.test("only a stored receipt for the whole packet moves the upload on", async () => {
  await using rig = await start();
  rig.store(1);
  rig.expect("ws_reg").answer("<html>");
  rig.expect("ws_reg", 5).answer({ received: 0, revision: "1" });
  rig.expect("ws_reg", 60);
  rig.powerCycle();
  const request = rig.expect("ws_reg");
  const { medium } = rig.board.storage;
  medium.apply = () => {
    throw new StorageError("unwritable", "the disk is full");
  };
  request.confirm();
  delete medium.apply;
  assert.deepEqual(countersOf(rig.expect("ws_reg", 5).confirm()), [1]);
  assert.equal(rig.unsent(), 0);
});

Deno.test("packets hold 32 KB, in order, and a longer event goes alone", async () => {
  await using rig = await start();
  [10, 10, 10, 10, 40, 1].forEach((kilobytes, index) =>
    rig.store(index + 1, { padding: "x".repeat(1024 * kilobytes) })
  );
  const packets = [1, 2, 3, 4].map(() => rig.expect("ws_reg").confirm());
  assert.deepEqual(packets.map(countersOf), [[1, 2, 3], [4], [5], [6]]);
  assert.deepEqual(packets.map((packet) => packet.unsentEventCount), [6, 3, 2, 1]);
  assert.deepEqual(packets[0].events[0].fdmLocalisation, {});
});

Deno.test("a corrupt record goes up as raw bytes, and holds up no other", async () => {
  await using rig = await start();
  [1, 2, 3, 4].forEach((counter) => rig.store(counter));
  const { medium } = rig.board.storage;
  const read = medium.record.bind(medium);
  medium.record = (log, position) => {
    if (log === "events" && position === 2) throw new StorageError("damaged", "bad checksum");
    return log === "events" && position === 1 ? encodeUtf8('{"canon') : read(log, position);
  };
  const lost = rig.expect("ws_reg").drop();
  const packet = rig.expect("ws_reg", 5).confirm();
  assert.deepEqual(packet, lost);
  assert.deepEqual(countersOf(packet), [1, undefined, undefined, 4]);
  assert.deepEqual(packet.events.slice(1, 3), [
    { rawCounter: 1, rawBytes: btoa('{"canon'), rawInfo: "record 1 is damaged" },
    { rawCounter: 2, rawBytes: "", rawInfo: "record 2 is damaged" },
  ]);
  assert.deepEqual(rig.warnings(), ["CORRUPT_RECORD_ENCOUNTERED"]);
  rig.store(5);
  rig.expect("ws_reg").confirm();
  assert.deepEqual(rig.warnings(), []);
});

Deno.test("a record is kept for ten days from its confirmation", async () => {
  await using rig = await start();
  const held = () => [...exportRecords(rig.board.storage)].map(({ position }) => position);
  rig.store(1);
  rig.expect("ws_reg").confirm();
  rig.store(2);
  rig.expect("ws_reg").drop();
  rig.expect("ws_reg", 5).confirm();
  for (let hour = 1; hour < 240; hour++) rig.expect("ws_nop", 3600).confirm();
  rig.board.clock.advance(3594 * SECOND);
  for (const expected of [[0, 1, 2], [1, 2, 3]]) {
    rig.store(3);
    rig.expect("ws_reg").confirm();
    assert.deepEqual(held(), expected);
    rig.board.clock.advance(SECOND);
  }
});

Deno.test("initialisation is retried, and done again for a cloud that forgot", async () => {
  await using rig = await start(undefined, null);
  const first = rig.expect("ws_init");
  assert.deepEqual([first.headers.authorization.slice(0, 10), first.tls], ["Bearer eyJ", {}]);
  first.answer({ ...WELCOME, certificate: "none" });
  assert.deepEqual(rig.warnings(), ["INITIALIZATION_FAILED"]);
  rig.expect("ws_init", 5).answer(WELCOME);
  const nop = rig.expect("ws_nop");
  assert.deepEqual([nop.tls.certificate, rig.warnings()], [WELCOME.certificate, []]);
  nop.answer({ error: "who?" }, 401);
  rig.expect("ws_init").answer(WELCOME);
  assert.equal(rig.expect("ws_nop", 5).tls.key, nop.tls.key);
});

Deno.test("a certificate near its end warns, and is renewed at most daily", async () => {
  const ending = { ...WELCOME, certificate: certificateEnding(START_TIME + 6 * SECOND) };
  await using rig = await start(undefined, ending);
  rig.expect("ws_init").drop();
  rig.expect("ws_nop").confirm();
  assert.deepEqual(rig.warnings(), ["UPDATE_CLIENT_CERT_FAILED", "CLIENT_CERT_NEAR_EXPIRATION"]);
  rig.expect("ws_init", 5).answer(ending);
  rig.expect("ws_nop", 3595).confirm();
  assert.deepEqual(rig.warnings(), ["CLIENT_CERT_EXPIRED"]);
  rig.powerCycle();
  rig.expect("ws_init").answer(WELCOME);
  assert.deepEqual(rig.warnings(), []);
});
