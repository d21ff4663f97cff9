import assert from "node:assert/strict";
import { execute, scratch, serve, solderless, solderlessJson } from "../../support/cli.ts";
import { examplesIn, shell } from "../support/page.ts";

const SALE = {
  "invoice-issuer": "Caixa 1",
  "items-info": [{ name: "Pão", "tax-category-code": "B", count: 2, "unit-price": 5.85 }],
};
const ROUNDS = 2;
const BACKLOG = 15;

async function curl(machine, path, body = {}) {
  const url = `${machine.port("http").url}/api/${path}`;
  const input = JSON.stringify(body);
  const { stdout } = await execute("curl", ["-s", "--noproxy", "*", "--json", "@-", url], {
    input,
  });
  return JSON.parse(stdout);
}

function install(folder) {
  const state = ["--set", `state=${folder.file("server")}`];
  const image = folder.file("shop.img");
  const set = (settings) => settings.flatMap((setting) => ["--set", setting]);
  return {
    state,
    image,
    create: (...settings) => solderlessJson("create", "sgmf", image, ...set(settings)),
    startServer: () => serve("backend", "sgmf", ...state),
    startMachine: (url, ...settings) =>
      serve("run", image, ...set([`server-url=${url}`, ...settings])),
    operate: (...words) => solderlessJson("backend", "sgmf", ...words, ...state),
  };
}

Deno.test("a blank machine initialises, obeys the authority and passes the audit", async () => {
  using folder = scratch();
  const { create, startServer, startMachine, operate } = install(folder);
  await create("license=531030026147");
  await using main = await startServer();
  await using backup = await startServer();
  await using next = await startServer();
  const hostOf = ({ ready }) => new URL(ready.url).host;
  await operate("configure", "invoice-holding-quantity=3", `backups=${hostOf(backup)}`);
  const others = `allow-servers=${backup.ready.url},${next.ready.url}`;
  await using machine = await startMachine(main.ready.url, others);
  const sync = () => curl(machine, "sync");
  const sell = (fields) => curl(machine, "invoices", { ...SALE, ...fields });

  assert.equal((await sync()).state, "operational");
  const first = (await sell())["declaration-info"];
  await sell({
    "invoice-status": "02",
    "old-invoice-code": first["invoice-code"],
    "old-invoice-number": first["invoice-number"],
  });

  await operate("lock");
  await sync();
  assert.equal((await sell()).code, "LOCKED");
  assert.match((await curl(machine, "reactivate")).desc, /608/);
  await operate("reactivate");
  await operate("configure", "tpin=400000002", "tax-rates=B:16", "single-amount=20");
  await sync();
  // The refusal comes first: after the next sale, no number is held until the server sends more.
  const dear = { "items-info": [{ ...SALE["items-info"][0], count: 4 }] };
  assert.equal((await sell(dear)).code, "SINGLE_AMOUNT_LIMIT");
  assert.equal((await sell())["declaration-info"]["tax-amount"], 1.61);

  await main.stop("SIGKILL");
  assert.equal((await sync()).server.url, backup.ready.url);
  await operate("configure", `server=${hostOf(next)}`);
  await sync();
  assert.equal((await sell())["declaration-info"]["invoice-number"], "00000004");
  await next.next(({ event }) => event === "received");
  await curl(machine, "retire");
  await next.next(({ event }) => event === "returned");

  assert.equal((await operate("alarms")).alarms[0].level, "notice");
  assert.deepEqual((await operate("audit")).terminals, [
    { terminal: "010000000001", invoices: 4, verified: 4, total: "23.40", findings: [] },
  ]);
});

Deno.test("through outages and kill -9 of both ends, each invoice arrives exactly once", async () => {
  using folder = scratch();
  const { create, startServer, startMachine, operate } = install(folder);
  await create();
  const codes = [];
  async function sellNext(machine) {
    const invoice = await curl(machine, "invoices", { ...SALE, "request-id": `${codes.length}` });
    codes.push(invoice["declaration-info"]["fiscal-code"]);
  }

  for (let round = 0; round < ROUNDS; round++) {
    // There is no server, and the machine dies in a sale, which the till will send again.
    await using offline = await startMachine("");
    for (let sale = 0; sale < BACKLOG; sale++) await sellNext(offline);
    await Promise.all([sellNext(offline).catch(() => {}), offline.stop("SIGKILL")]);

    // Both die as the server takes an invoice in.
    await using server = await startServer();
    await using uploading = await startMachine(server.ready.url);
    await server.next(({ event }) => event === "received");
    await Promise.all([uploading.stop("SIGKILL"), server.stop("SIGKILL")]);
  }

  await using server = await startServer();
  await using machine = await startMachine(server.ready.url);
  await sellNext(machine);
  await curl(machine, "sync");
  const { invoices } = await operate("invoices");
  assert.deepEqual(invoices.map((invoice) => invoice["fiscal-code"]), codes);
  assert.equal((await operate("audit")).terminals[0].verified, codes.length);
});

Deno.test("the audit fails for a machine that is put back to an old image", async () => {
  using folder = scratch();
  const { create, image, state, startServer, startMachine } = install(folder);
  await create();
  const factory = Deno.readFileSync(image);
  await using server = await startServer();
  for (const memo of ["first", "second"]) {
    Deno.writeFileSync(image, factory);
    await using machine = await startMachine(server.ready.url);
    await curl(machine, "invoices", { ...SALE, memo });
    await curl(machine, "sync");
  }
  const { code, stderr } = await solderless("backend", "sgmf", "audit", ...state);
  assert.equal(code, 1);
  assert.match(stderr, /119900000001\/00000001 was used again/);
});

Deno.test("the back end's page runs as printed", async () => {
  using folder = scratch();
  const printed = await shell(examplesIn("backends/sgmf.md").join(""), folder.path);
  assert.match(printed, /1 of 1 invoices verified.*state: locked.*state: released.*alarms: none/s);
});
