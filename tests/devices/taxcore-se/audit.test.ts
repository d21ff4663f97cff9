import assert from "node:assert/strict";
import {
  openAuditRequest,
  signDirective,
  signProof,
} from "../../../devices/taxcore-se/stand-ins.ts";
import { hex } from "../../../firmware/codec/hex.ts";
import {
  AUTHORITY_KEY,
  bench,
  CARD_KEY,
  extended,
  sign,
  UID,
  VERIFY_PIN,
  withCrc,
} from "./bench.ts";

const start = async (card) =>
  openAuditRequest(AUTHORITY_KEY, hex(await card.data("88210400000000")));
const end = (request, key = AUTHORITY_KEY) => extended("88200400", signProof(key, request).toHex());
const directive = (fields, key = AUTHORITY_KEY) =>
  signDirective(key, { uid: UID, serial: 5n, limit: 0n, ...fields }).toHex();
const forward = (data, parameters = "0400") => extended(`8840${parameters}`, data);

Deno.test("the limit locks the card until a proof, which covers only what came before", async () => {
  await using card = await bench({ "amount-limit": "480" });
  await card.data(VERIFY_PIN);
  await card.data(sign());
  const request = await start(card);
  assert.deepEqual([request.uid, request.totalCounter, request.sum], [UID, 1, 2400000n]);
  await card.data(sign());
  await card.cutPower();
  await card.data(VERIFY_PIN);
  assert.equal(await card.send(sign()), "6305");
  await card.data(end(request));
  assert.equal(card.inspect().sum, "240.0000");
  await card.data(sign());
  assert.equal(await card.send(end(request)), "6306");
});

Deno.test("only the authority's proof of the latest audit ends it", async () => {
  await using card = await bench();
  const earlier = await start(card);
  const latest = await start(card);
  assert.equal(await card.send(end(earlier)), "6a80");
  assert.equal(await card.send(end({ ...latest, uid: "ANOTHER1" })), "6a80");
  assert.equal(await card.send(end(latest, CARD_KEY)), "6f00");
  assert.equal(await card.send(extended("88200400", "ff".repeat(256))), "6f00");
  assert.equal(await card.send(extended("88200400", "00".repeat(255))), "6700");
  await card.data(extended("88200102", withCrc(signProof(AUTHORITY_KEY, latest).toHex())));
  assert.equal(card.inspect().auditPending, false);
});

Deno.test("directives disable the card, enable it and move its limit", async () => {
  await using card = await bench();
  await card.data(`${forward(directive({ action: "disable" }))}0000`);
  await card.cutPower();
  await card.data(VERIFY_PIN);
  assert.equal(await card.send(sign()), "6307");
  await card.data(forward(withCrc(directive({ action: "enable", serial: 6n })), "0102"));
  await card.data(sign());
  await card.data(forward(withCrc(directive({ action: "set-limit", serial: 7n, limit: 1n }))));
  assert.equal(await card.send(sign()), "6305");
});

Deno.test("a forged, foreign or outdated directive changes nothing", async () => {
  await using card = await bench();
  await card.data(forward(directive({ action: "disable" })));
  await card.data(forward(directive({ action: "disable" })));
  const cases = [
    [directive({ action: "enable" }, CARD_KEY), "6f00"],
    [directive({ action: "enable", uid: "ANOTHER1" }), "6a80"],
    [directive({ action: "enable", serial: 4n }), "6a80"],
    [directive({ action: "enable" }).slice(2), "6700"],
    [`${directive({ action: "enable" })}00000000`, "6984"],
  ];
  for (const [data, status] of cases) assert.equal(await card.send(forward(data)), status);
  assert.equal(card.inspect().disabled, true);
});
