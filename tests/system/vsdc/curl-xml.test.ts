import assert from "node:assert/strict";
import { execute, scratch, serve, solderlessJson } from "../../support/cli.ts";
import { message, row, sale } from "../../devices/vsdc/xml-support.ts";

async function curl(url, body) {
  const data = body === undefined ? [] : ["--data-binary", "@-"];
  return (await execute("curl", ["-s", "--noproxy", "*", url, ...data], { input: body })).stdout;
}

const dataIn = (answer) => /<DATA>(.*)<\/DATA>/s.exec(answer)?.[1];
const ask = async (device, ...parts) =>
  dataIn(await curl(device.port("http").url, message(...parts)));

Deno.test("curl takes a VSDC from first start to a verified audit, through outages", async () => {
  using folder = scratch();
  const image = folder.file("shop.img");
  await using authority = await serve("backend", "rwanda");
  const { url } = authority.ready;
  await solderlessJson("create", "vsdc", image);
  const signatures = [];
  async function sell(device, number) {
    assert.equal(await ask(device, "SEND_RECEIPT", sale(number)), "P00");
    const [, , counter, , , signature] = (await ask(device, "RECV_RECEIPT", number)).split(",");
    assert.equal(counter, `${number}`);
    assert.equal(await ask(device, "EJ_DATA", `Shop\nreceipt ${number}\n`), "P");
    signatures.push(signature);
  }

  // Offline first, and then online. Each run is killed while a receipt is on its way in.
  for (const [round, rurl] of ["", url, "", url].entries()) {
    await using device = await serve("run", image, "--set", `rurl=${rurl}`);
    for (let count = 0; count < 3; count++) await sell(device, signatures.length + 1);
    const unanswered = ask(device, "SEND_RECEIPT", sale(signatures.length + 1));
    if (round % 2 === 0) await unanswered;
    await device.stop("SIGKILL");
    await unanswered;
  }

  await using device = await serve("run", image);
  await sell(device, 13);
  assert.equal(await ask(device, "EJ_DATA", "x".repeat(2_000_000)), "E31");
  assert.equal(await ask(device, "SEND_ITEM", row({ itemCd: "RW2BEXUXXX0000028" })), "P00");
  await authority.next(({ command }) => command === "SEND_ITEM");
  assert.deepEqual(JSON.parse(await curl(`${url}/audit`)).devices, [{
    serial: "SDC007000001",
    tin: "123456789",
    receipts: 13,
    verified: 13,
    findings: 0,
    first: 1,
    last: 13,
  }]);
  const { rows } = JSON.parse(await curl(`${url}/records/SEND_RECEIPT`));
  assert.deepEqual(
    rows.map(({ signature, journal }) => [signature, journal]),
    signatures.map((signature, index) => [signature, `Shop\nreceipt ${index + 1}`]),
  );
});
