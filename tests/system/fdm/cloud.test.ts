import assert from "node:assert/strict";
import { ROOT, scratch, serve, solderlessJson } from "../../support/cli.ts";
import { examplesIn, shell } from "../support/page.ts";

const SALE = JSON.parse(Deno.readTextFileSync(`${ROOT}examples/fdm/sign-sale.json`));
const MUTATION = `mutation ($data: SaleInput!) {
  signSale(data: $data) { digitalSignature vatCalc { rate } warnings { extensions { code } } }
}`;
const ROUNDS = 3;
/** Enough for several packets. */
const BACKLOG = 60;

async function sell(module, posFiscalTicketNo, fields = {}) {
  const data = { ...SALE.variables.data, posFiscalTicketNo, ...fields };
  const response = await fetch(`${module.port("http").url}/graphql`, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ query: MUTATION, variables: { data } }),
  });
  const answer = await response.json();
  return answer.data?.signSale ?? answer.errors[0].extensions.code;
}

/** A cloud that has been started once, for its port and certificates, and a module that knows it. */
async function install(folder, ...moduleSettings) {
  const state = ["--set", `state=${folder.file("cloud")}`];
  const image = folder.file("fdm.img");
  await using first = await serve("backend", "fdm-cloud", ...state);
  const { url } = first.ready;
  const settings = [`cloud-url=${url}`, `cloud-trust=@${folder.file("cloud/authority.pem")}`];
  const options = [...settings, ...moduleSettings].flatMap((setting) => ["--set", setting]);
  await solderlessJson("create", "fdm", image, ...options);
  return {
    startCloud: () => serve("backend", "fdm-cloud", ...state, "--port", new URL(url).port),
    startModule: () => serve("run", image),
    operate: (...words) => solderlessJson("backend", "fdm-cloud", ...words, ...state),
  };
}

Deno.test("through outages and kill -9 of both ends, each event arrives exactly once", async () => {
  using folder = scratch();
  const { startCloud, startModule, operate } = await install(folder);
  const signatures = [];
  async function sellNext(module) {
    signatures.push((await sell(module, signatures.length + 1)).digitalSignature);
  }

  for (let round = 0; round < ROUNDS; round++) {
    // The cloud is down, and the module dies in a sale, which the till will send again.
    await using offline = await startModule();
    for (let sale = 0; sale < BACKLOG; sale++) await sellNext(offline);
    await Promise.all([sellNext(offline).catch(() => {}), offline.stop("SIGKILL")]);

    // Both die as the cloud takes a packet in.
    await using cloud = await startCloud();
    await using uploading = await startModule();
    await cloud.next(({ event }) => event === "received");
    await Promise.all([uploading.stop("SIGKILL"), cloud.stop("SIGKILL")]);
  }

  await using cloud = await startCloud();
  await using module = await startModule();
  await sellNext(module);
  await sellNext(module);
  await cloud.next(({ totalCounter }) => totalCounter === signatures.length);
  const { records } = await operate("records");
  assert.deepEqual(records.map((record) => record.digitalSignature), signatures);
  assert.deepEqual(await operate("findings"), { findings: [] });
});

Deno.test("a till sees the cloud's initialisation, lock, allow-list and rates", async () => {
  using folder = scratch();
  const { startCloud, startModule, operate } = await install(folder, "initialized=false");
  {
    await using alone = await startModule();
    assert.equal(await sell(alone, 1), "FDM_NOT_OPERATIONAL");
  }
  await operate("configure", "nop-interval=1", "locked=true");
  await using _cloud = await startCloud();
  await using module = await startModule();
  const heard = () => module.next(({ text }) => /sent its parameters/.test(text));
  await heard();
  assert.equal(await sell(module, 1), "FDM_LOCKED");

  const { posId } = SALE.variables.data;
  await operate("configure", "locked=false", `pos-ids=${posId}`, "vat-rates=2020-01-01:9/9/9/9");
  await heard();
  assert.equal(await sell(module, 1, { posId: "CPOS0030000000" }), "UNKNOWN_POS");
  const { vatCalc, warnings } = await sell(module, 1);
  assert.deepEqual([vatCalc[0].rate, warnings], [9, []]);
});

Deno.test("the cloud's page runs as printed", async () => {
  using folder = scratch();
  const printed = await shell(examplesIn("backends/fdm-cloud.md").join(""), folder.path);
  assert.match(printed, /locked: true.*records: 1.*valid: true.*findings: none/s);
});
