import assert from "node:assert/strict";
import { lastIssued, remember } from "../../../../devices/esdc/history.ts";
import { parseFields } from "../../../../firmware/fields.ts";
import { audit } from "../../../../host-tools/drivers/esdc/audit.ts";
import { driver } from "../../../../host-tools/drivers/esdc/mod.ts";
import { openLocked, openTill } from "../../../devices/esdc/till.ts";

function call(session, name, given = {}) {
  const operation = driver.operations[name];
  return operation.run(session, parseFields("argument", operation.parameters, given));
}

Deno.test("the driver gives the PIN only when it is needed, and names each refusal", async () => {
  await using till = await openLocked();
  await assert.rejects(call(till, "invoice", { pin: "0000" }), /2100 wrong pin/);
  assert.equal((await call(till, "environment")).country, "RS");
  assert.equal((await call(till, "invoice", { pin: "0000" })).totalCounter, 1);
  await assert.rejects(call(till, "invoice", { items: "[]" }), /2807 list too short at items/);
  await assert.rejects(call(till, "recover", { "request-id": "x" }), /none of the last/);
  till.board.press("remove-card");
  await assert.rejects(call(till, "pin"), /1300 no card/);
});

Deno.test("the audit finds a number that was used twice", async () => {
  await using till = await openTill();
  await till.sell();
  const { storage } = till.board;
  remember(storage, lastIssued(storage));
  assert.equal(audit(storage), "invoice 1 follows 1");
});
