import assert from "node:assert/strict";
import { buildSchema } from "graphql";
import { manufacture, reconfigure } from "../../../bus/device.ts";
import { confirmRecords } from "../../../devices/fdm/buffer.ts";
import { ERROR_CODES, WARNING_CODES } from "../../../devices/fdm/codes.ts";
import { device } from "../../../devices/fdm/mod.ts";
import { changeParameters } from "../../../devices/fdm/parameters.ts";
import { SCHEMA } from "../../../devices/fdm/schema.ts";
import { StorageError } from "../../../firmware/errors.ts";
import { MemoryMedium } from "../../../firmware/memory-medium.ts";
import { Random } from "../../../firmware/random.ts";
import { codesOf, openTill } from "./till.ts";

const stateOf = (till) => till.board.firmware.module.state;
const litOn = ({ board: { panel: { leds } } }) => Object.keys(leds).filter((name) => leds[name]);
const sell = (till, posFiscalTicketNo) => till.sign("signSale", { posFiscalTicketNo });

function newMedium(settings = {}) {
  const medium = new MemoryMedium();
  medium.apply(manufacture(device, settings, new Random(Uint8Array.of(1)), 0));
  return medium;
}

Deno.test("a new module is operational, with nothing to report", async () => {
  await using till = await openTill();
  assert.deepEqual(await till.status(), {
    initialized: true,
    device: {
      fdmId: "FDM01000001",
      fdmSwVersion: "1.0.0",
      fdmDateTime: "2026-03-02T08:00:00.000Z",
      bufferCapacityUsed: 0,
    },
    errors: [],
    warnings: [],
    informations: [],
  });
  assert.deepEqual(litOn(till), ["ready"]);
});

Deno.test("the settings reach every code of the schema", () => {
  const declared = buildSchema(SCHEMA).getType("Code").getValues().map(({ name }) => name);
  assert.deepEqual([...ERROR_CODES, ...WARNING_CODES].sort(), declared.sort());
});

Deno.test("each error can be set on a module that exists, and cleared again", async () => {
  const states = {
    FDM_NOT_OPERATIONAL: "uninitialised",
    FDM_LOCKED: "locked",
    BUFFER_FULL: "buffer-full",
  };
  const medium = newMedium();
  await using till = await openTill({}, { medium });
  for (const error of ERROR_CODES) {
    reconfigure(device, { error }, medium);
    till.powerCycle();
    assert.deepEqual(codesOf([await sell(till, 1), ...(await till.status()).errors]), [
      error,
      error,
    ]);
    assert.deepEqual([stateOf(till), litOn(till)], [states[error] ?? "operational", ["error"]]);
  }
  reconfigure(device, { error: "none" }, medium);
  till.powerCycle();
  assert.equal((await sell(till, 1)).fdmRef.totalCounter, 1);
});

Deno.test("each warning can be set, and comes in the till's language", async () => {
  await using till = await openTill({ warnings: WARNING_CODES.join(", ").toLowerCase() });
  const sale = await till.sign("signSale", { language: "NL" });
  assert.deepEqual(codesOf([...sale.warnings, ...sale.informations]), WARNING_CODES);
  assert.deepEqual(codesOf(sale.informations), ["UNDEFINED_OTHER"]);
  assert.deepEqual(sale.warnings[0], {
    message: "Certificaat verlopen",
    extensions: { category: "SPF_FOD", code: "CLIENT_CERT_EXPIRED", showPos: "MANDATORY" },
  });
  assert.equal(sale.bufferCapacityUsed, 75);
  assert.equal((await till.status("FR")).warnings[0].message, "Certificat expiré");
  assert.deepEqual(litOn(till), ["ready", "warning"]);
});

Deno.test("a setting that is wrong says what it takes", () => {
  assert.throws(() => newMedium({ warnings: "NOP_FAILED,NOPE" }), /each one of CLIENT_CERT/);
  assert.throws(() => newMedium({ "vat-no": "BE0000000098" }), /check digits/);
});

Deno.test("the buffer warns, fills, still answers a duplicate, and drains", async () => {
  await using till = await openTill({ "max-buffer": "5" });
  const seen = [];
  for (let ticket = 1; ticket <= 5; ticket++) {
    const { bufferCapacityUsed, warnings } = await sell(till, ticket);
    seen.push([bufferCapacityUsed, ...codesOf(warnings)]);
  }
  assert.deepEqual(seen, [[0], [20], [40], [60], [80, "BUFFER_NEAR_FULL"]]);
  assert.equal(stateOf(till), "buffer-full");
  assert.deepEqual(codesOf([await sell(till, 6)]), ["BUFFER_FULL"]);
  assert.equal((await sell(till, 5)).fdmRef.totalCounter, 5);
  confirmRecords(till.board.storage, { next: 5, corrupt: 0 }, till.now());
  assert.equal((await sell(till, 6)).fdmRef.totalCounter, 6);
});

Deno.test("a module signs only once initialised, and not while locked", async () => {
  await using till = await openTill({ initialized: "false" });
  assert.equal((await till.status()).initialized, false);
  assert.deepEqual(codesOf([await sell(till, 1)]), ["FDM_NOT_OPERATIONAL"]);
  changeParameters(till.board.storage, { initialized: true, locked: true });
  assert.deepEqual(codesOf([await sell(till, 1)]), ["FDM_LOCKED"]);
  changeParameters(till.board.storage, { locked: false });
  assert.equal((await sell(till, 1)).fdmRef.totalCounter, 1);
});

Deno.test("an unlisted till is refused, and another owner only warned", async () => {
  const owner = { "vat-no": "BE0000000196", "est-no": "2000000141" };
  await using till = await openTill({ "pos-ids": "CPOS0031234567", ...owner });
  assert.deepEqual(codesOf([await till.sign("signSale", { posId: "CPOS0037654321" })]), [
    "UNKNOWN_POS",
  ]);
  assert.deepEqual(codesOf((await sell(till, 1)).warnings), [
    "UPDATE_POS_VATNO",
    "UPDATE_POS_ESTNO",
  ]);
  const right = await till.sign("signOrder", { vatNo: owner["vat-no"], estNo: owner["est-no"] });
  assert.deepEqual(right.warnings, []);
});

for (const [method, kind] of [["apply", "unwritable"], ["read", "damaged"], ["span", "damaged"]]) {
  Deno.test(`a failure of the memory's ${method} is INTERNAL_ERROR, and loses no number`, async () => {
    const medium = newMedium({ "max-buffer": "1" });
    await using till = await openTill({}, { medium });
    medium[method] = () => {
      throw new StorageError(kind, "the disk is broken");
    };
    assert.deepEqual(codesOf([await sell(till, 1)]), ["INTERNAL_ERROR"]);
    assert.equal(stateOf(till), "operational");
    delete medium[method];
    const { fdmRef, warnings } = await sell(till, 1);
    assert.deepEqual([fdmRef.totalCounter, warnings], [1, []]);
  });
}

Deno.test("inspect shows secrets only when asked", async () => {
  await using till = await openTill({ "shared-secret": "sesame" });
  assert.doesNotMatch(JSON.stringify(till.inspect()), /sesame|PRIVATE/);
  assert.match(JSON.stringify(till.inspect(true)), /PRIVATE KEY.*sesame/);
});
