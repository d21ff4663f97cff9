import assert from "node:assert/strict";
import { execute, scratch, solderlessJson } from "../../support/cli.ts";
import { examplesIn, shell } from "../support/page.ts";

Deno.test("OpenSSL verifies the exported bytes, and no others", async () => {
  using folder = scratch();
  const image = folder.file("fdm.img");
  await solderlessJson("create", "fdm", image);
  const sale = await solderlessJson("call", image, "sale", "deviceId=Crème 🍺");
  await solderlessJson("call", image, "export", `folder=${folder.file("copy")}`);
  const openssl = (line) => execute("openssl", line.split(" "), { cwd: folder.file("copy") });
  const verify = "dgst -sha256 -verify public-key.pem -signature 000000000.sig 000000000.json";
  assert.equal((await openssl(verify)).stdout, "Verified OK\n");

  const { stdout } = await openssl("asn1parse -inform der -in 000000000.sig");
  const halves = [...stdout.matchAll(/INTEGER +:(\w+)/g)].map(([, hex]) => hex.padStart(64, "0"));
  assert.equal(Uint8Array.fromHex(halves.join("")).toBase64(), sale.digitalSignature);

  const path = folder.file("copy/000000000.json");
  const canonical = Deno.readTextFileSync(path);
  assert.ok(canonical.includes(String.raw`"deviceId":"Cr\u00E8me \uD83C\uDF7A"`), canonical);
  Deno.writeTextFileSync(path, canonical.replace('"transactionTotal":11', '"transactionTotal":10'));
  assert.equal((await openssl(verify)).stdout, "Verification failure\n");
});

Deno.test("the driver's page runs as printed", async () => {
  using folder = scratch();
  const printed = await shell(examplesIn("devices/fdm-driver.md").join(""), folder.path);
  assert.match(printed, /SALE.*█.*DRAWER_OPEN.*Verified OK.*signatureStart: 9B21C709BF/s);
});
