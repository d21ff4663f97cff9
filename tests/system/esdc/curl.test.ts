import assert from "node:assert/strict";
import { execute, ROOT, scratch, serve } from "../../support/cli.ts";
import { examplesIn, shell } from "../support/page.ts";

const [WITH_CURL, WITH_DRIVER] = examplesIn("devices/esdc.md");

Deno.test("the E-SDC's page signs a sale with curl, as printed", async () => {
  const printed = await shell(WITH_CURL, ROOT);
  assert.equal(printed.slice(0, 4), "0100");
  const { invoiceCounter, taxItems } = JSON.parse(printed.slice(4));
  assert.deepEqual([invoiceCounter, ...taxItems.map((tax) => tax.amount)], [
    "1/1NS",
    5.6527,
    72.3423,
  ]);
});

Deno.test("the page's driver commands print an invoice and recover it", async () => {
  using folder = scratch();
  Deno.symlinkSync(`${ROOT}examples`, folder.file("examples"));
  assert.match(
    await shell(WITH_DRIVER, folder.path),
    /(Бројач рачуна: +1\/1ПП.*){2}isPinRequired/s,
  );
});

Deno.test("an oversized body gets the protocol's error", async () => {
  await using esdc = await serve("run", "esdc", "--attach", "http");
  const url = `${esdc.port("http").url}/api/v3/invoices`;
  const options = ["-s", "--noproxy", "*", "-m", "20", "-w", "%{http_code}", "--json", "@-", url];
  const { stdout } = await execute("curl", options, { input: "{}".padEnd(5_000_000) });
  assert.match(stdout, /"errors":\["1999"\].*413$/);
});
