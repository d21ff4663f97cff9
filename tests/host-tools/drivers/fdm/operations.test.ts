import assert from "node:assert/strict";
import { device } from "../../../../devices/fdm/mod.ts";
import { parseFields } from "../../../../firmware/fields.ts";
import { parseAssignments } from "../../../../host-tools/cli/options.ts";
import { driver } from "../../../../host-tools/drivers/fdm/mod.ts";
import { SIGNING } from "../../../../host-tools/drivers/fdm/signing.ts";
import { ROOT, scratch } from "../../../support/cli.ts";
import { echoHttp } from "../../../support/echo-http.ts";
import { simulate } from "../../../support/simulation.ts";

const examplePath = (name) => `${ROOT}examples/fdm/sign-${name}.json`;

async function call(session, name, ...assignments) {
  const { parameters, run } = driver.operations[name];
  return await run(session, parseFields("argument", parameters, parseAssignments(assignments)));
}

Deno.test("each mutation takes its data from a file", async () => {
  using folder = scratch();
  await using fdm = await simulate(device);
  for (const name of Object.keys(SIGNING)) {
    const { data } = JSON.parse(Deno.readTextFileSync(examplePath(name))).variables;
    Deno.writeTextFileSync(folder.file("data.json"), JSON.stringify(data));
    const { eventOperation, posDateTime } = await call(fdm, name, `@${folder.file("data.json")}`);
    assert.deepEqual(
      [eventOperation, posDateTime],
      [name.toUpperCase().replaceAll("-", "_"), data.posDateTime],
    );
  }
  assert.equal((await call(fdm, "sale")).fdmRef.totalCounter, 16);
});

Deno.test("the sample sale is in Brussels time, summer and winter", async () => {
  const times = {
    "2026-01-31T23:30:00Z": "2026-02-01T00:30:00.000+01:00",
    "2026-07-01T10:00:00Z": "2026-07-01T12:00:00.000+02:00",
  };
  for (const [utc, local] of Object.entries(times)) {
    await using fdm = await simulate(device, {}, { time: Date.parse(utc) });
    assert.equal((await call(fdm, "sale")).posDateTime, local);
  }
});

Deno.test("a sale shows its VAT and a QR code, and training shows neither", async () => {
  await using fdm = await simulate(device);
  const { render } = driver.operations.sale;
  const sale = await call(fdm, "sale");
  assert.match(render(sale), /N 1\/1.*A +21% +3\.31 +0\.69 +4\.00.*█.*gs2\.be/s);
  assert.match(render(await call(fdm, "sale")), /warning DUPLICATE_REQUEST/);
  assert.match(render(await call(fdm, "sale", "training=true")), /T 1\/2\nsignature: \S+$/);
  const { fdmId, totalCounter } = await call(fdm, "decode-url", `url=${sale.verificationUrl}`);
  assert.deepEqual([fdmId, totalCounter], [(await call(fdm, "status")).device.fdmId, 1]);
  await assert.rejects(call(fdm, "decode-url", "url=abc"), /19 characters/);
});

Deno.test("a refusal fails with its code, except from graphql", async () => {
  await using fdm = await simulate(device);
  await assert.rejects(call(fdm, "sale", "employeeId=undefined"), /INVALID_REQUEST.*employeeId/);
  await assert.rejects(call(fdm, "order"), /INVALID_REQUEST.*costCenter/);
  const { errors } = await call(fdm, "graphql", "query={ nothing }");
  assert.equal(errors[0].extensions.code, "INVALID_REQUEST");
  const { data } = await call(fdm, "graphql", `@${examplePath("sale")}`);
  assert.equal(data.signSale.fdmRef.totalCounter, 1);
});

Deno.test("a server that is no module is named as such", async () => {
  await using other = await simulate(echoHttp());
  await assert.rejects(call(other, "status"), /not GraphQL: HTTP 200/);
});

Deno.test("an export goes on from the last one, and overwrites nothing", async () => {
  using folder = scratch();
  await using fdm = await simulate(device);
  await call(fdm, "work-in");
  const { next } = await call(fdm, "export", `folder=${folder.file("first")}`);
  const { digitalSignature } = await call(fdm, "sale");
  await assert.rejects(call(fdm, "export", `folder=${folder.file("first")}`), /not empty/);
  const second = await call(fdm, "export", `folder=${folder.file("second")}`, `from=${next}`);
  assert.deepEqual([second.events, second.corrupt, second.next], [1, 0, 2]);
  const record = JSON.parse(Deno.readTextFileSync(folder.file("second/events.jsonl")));
  assert.equal(record.digitalSignature, digitalSignature);
  assert.equal(record.canonical, Deno.readTextFileSync(folder.file("second/000000001.json")));
});

Deno.test("a lost reply is given up before fuzz --host would call it a hang", async () => {
  await using fdm = await simulate(device, {}, { faults: ["drop:direction=out"] });
  const start = fdm.now();
  await assert.rejects(call(fdm, "status"), /does not answer/);
  assert.equal(fdm.now() - start, 20_000);
});
