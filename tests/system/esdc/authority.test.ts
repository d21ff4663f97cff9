import assert from "node:assert/strict";
import { execute, ROOT, scratch, serve, solderlessJson } from "../../support/cli.ts";
import { examplesIn, shell } from "../support/page.ts";

const UID = "SHOP0001";
const SALE = `@${ROOT}examples/esdc/sale.json`;
const ROUNDS = 3;
const BACKLOG = 15;

async function curl(...args) {
  const json = ["-H", "Content-Type: application/json"];
  const { code, stdout, stderr } = await execute("curl", ["-sS", ...json, ...args]);
  if (code !== 0) throw new Error(stderr);
  return /^[[{]/.test(stdout) ? JSON.parse(stdout) : stdout;
}

const till = (esdc, path, ...args) => curl(`${esdc.port("http").url}/api/v3/${path}`, ...args);
const sell = (esdc, id) => till(esdc, "invoices", "-H", `RequestId: ${id}`, "-d", SALE);
const codeOf = ({ modelState }) => modelState[0].errors[0];

/** A back end that has been started once, for its port and certificates, and an E-SDC for it. */
async function install(folder, ...esdcSettings) {
  const state = ["--set", `state=${folder.file("state")}`];
  const [image, trust] = [folder.file("esdc.img"), folder.file("state/authority.pem")];
  await using first = await serve("backend", "taxcore", ...state);
  const { url } = first.ready;
  const settings = [`uid=${UID}`, `taxcore-url=${url}`, `taxcore-trust=@${trust}`, ...esdcSettings];
  await solderlessJson("create", "esdc", image, ...settings.flatMap((one) => ["--set", one]));
  return {
    image,
    api: (path, ...args) => curl("--cacert", trust, `${url}/api/v3/sdc/${path}`, ...args),
    startBackend: () => serve("backend", "taxcore", ...state, "--port", new URL(url).port),
    async startEsdc(...options) {
      const esdc = await serve("run", image, "--attach", "http", ...options);
      await till(esdc, "pin", "-d", "1234");
      return esdc;
    },
    operate: (...words) => solderlessJson("backend", "taxcore", ...words, ...state),
  };
}

Deno.test("curl takes a blank E-SDC to its limit, and a verified audit lifts it", async () => {
  using folder = scratch();
  const { startBackend, startEsdc, operate } = await install(
    folder,
    "configured=false",
    "amount-limit=1000",
  );
  await using esdc = await startEsdc();
  assert.equal(codeOf(await sell(esdc, 0)), "2400");
  {
    await using backend = await startBackend();
    await backend.next(({ event, type }) => event === "result" && type === 7);
  }
  const sales = [await sell(esdc, 1), await sell(esdc, 2)];
  assert.equal(codeOf(await sell(esdc, 3)), "2210");

  await using backend = await startBackend();
  assert.ok((await backend.next(({ event, type }) => event === "result" && type === 5)).success);
  const { invoices } = await operate("invoices");
  assert.deepEqual(
    invoices.map(({ status, signature }) => [status, signature]),
    sales.map(({ signature }) => [4, signature]),
  );
  assert.equal((await sell(esdc, 3)).invoiceNumber, `${UID}-${UID}-3`);
});

Deno.test("through outages and kill -9 of both ends, each invoice arrives exactly once", async () => {
  using folder = scratch();
  const { image, startBackend, startEsdc, operate } = await install(folder);
  const sales = [];
  /** As a till must: it asks for a lost answer before it sells again. */
  async function sellNext(esdc) {
    const earlier = await till(esdc, `invoices/${sales.length}`);
    sales.push(earlier.signature ? earlier : await sell(esdc, sales.length));
  }

  for (let round = 0; round < ROUNDS; round++) {
    await using offline = await startEsdc();
    for (let sale = 0; sale < BACKLOG; sale++) await sellNext(offline);
    const body = Deno.readTextFileSync(SALE.slice(1));
    const headers = { "content-type": "application/json", requestid: `${sales.length}` };
    await fetch(`${offline.port("http").url}/api/v3/invoices`, { method: "POST", headers, body })
      .then((lost) => lost.body.cancel());
    await offline.stop("SIGKILL");

    await using backend = await startBackend();
    await using uploading = await startEsdc();
    await backend.next(({ event }) => event === "package");
    await Promise.all([uploading.stop("SIGKILL"), backend.stop("SIGKILL")]);
  }

  await using backend = await startBackend();
  await using esdc = await startEsdc();
  await sellNext(esdc);
  await sellNext(esdc);
  await backend.next(({ invoiceNumber }) => invoiceNumber === sales.at(-1).invoiceNumber);
  const { invoices } = await operate("invoices");
  assert.deepEqual(
    invoices.map(({ totalCounter, signature }) => [totalCounter, signature]),
    sales.map(({ signature }, index) => [index + 1, signature]),
  );
  assert.deepEqual(await operate("findings"), { findings: [] });
  await esdc.stop();
  assert.equal((await solderlessJson("inspect", image)).card.totalCounter, sales.length);
});

Deno.test("curl, with the card's certificate, uses all six endpoints", async () => {
  using folder = scratch();
  const { image, api, startBackend, startEsdc, operate } = await install(folder);
  {
    await using esdc = await startEsdc();
    await sell(esdc, 1);
  }
  {
    await using esdc = await serve("run", image, "--attach", `sd:${folder.path}`);
    await esdc.next(({ text }) => /local audit done/.test(text));
  }
  const { card } = await solderlessJson("inspect", image, "--secrets");
  Deno.writeTextFileSync(folder.file("signing.pem"), card.certificate);
  Deno.writeTextFileSync(folder.file("client.pem"), card.pkiCertificate + card.secrets.pkiKey);
  const client = ["--cert", folder.file("client.pem")];

  await using _backend = await startBackend();
  assert.match((await api("token")).message, /needs a card's client certificate/);
  assert.match((await api("token", ...client)).message, /not enrolled/);
  await operate("enrol", `certificate=@${folder.file("signing.pem")}`);
  const { token } = await api("token", ...client);
  const call = (...args) => api(...args, "-H", `TaxCoreAuthenticationToken: ${token}`);
  for (const { commandId } of await call("commands")) {
    assert.equal(await call(`commands/${commandId}`, "-X", "PUT", "-d", "true"), "");
  }
  const file = (name) => `@${folder.file(`${UID}/${name}`)}`;
  assert.deepEqual(await call("audit", "-d", file(`${UID}-${UID}-1.json`)), {
    status: 4,
    commands: [],
  });
  assert.equal(await call("audit-proof", "-d", file(`${UID}.arp`)), "");
  assert.deepEqual((await call("status", "-X", "PUT", "-d", "true")).map(({ type }) => type), [5]);
});

Deno.test("the back end's page runs as printed, and OpenSSL opens a package", async () => {
  using folder = scratch();
  const printed = await shell(examplesIn("backends/taxcore.md").join(""), folder.path);
  assert.match(
    printed,
    /proven: 1.*verified: 1.*KIOSK001-KIOSK001-2.*^"KIOSK001-KIOSK001-1"$.*findings: none/ms,
  );
});
