import assert from "node:assert/strict";
import { X509Certificate } from "node:crypto";
import { clientTls, serverTls } from "../../../host-tools/system/tls-folder.ts";
import { scratch } from "../../support/cli.ts";

Deno.test("servers that start together on a new folder share one authority", async () => {
  using folder = scratch();
  const path = folder.file("new/tls");
  const [first, second] = await Promise.all([1, 2].map(() => serverTls(path, "till.test", true)));
  assert.deepEqual(first, second);
  const certificate = new X509Certificate(first.certificate);
  assert.ok(certificate.verify(new X509Certificate(clientTls(path).trust).publicKey));
  assert.match(certificate.subjectAltName, /DNS:localhost.*127\.0\.0\.1.*DNS:till\.test/);
  for (const role of ["authority", "server", "client"]) {
    assert.equal(Deno.statSync(`${path}/${role}-key.pem`).mode & 0o777, 0o600);
  }
});

Deno.test("the user's own files are used as they are, and a bad one is named", async () => {
  using made = scratch();
  using own = scratch();
  const identity = await serverTls(made.path, "localhost");
  const start = (mutual) => serverTls(own.path, "localhost", mutual);
  const windows = `\ufeff${identity.certificate.replaceAll("\n", "\r\n")}`;
  Deno.writeTextFileSync(own.file("server.pem"), windows);
  await assert.rejects(start(), /cannot read .*server-key\.pem/);
  Deno.writeTextFileSync(own.file("server-key.pem"), "key");
  await assert.rejects(start(), /server-key\.pem is not an unencrypted private key/);
  Deno.copyFileSync(made.file("client-key.pem"), own.file("server-key.pem"));
  await assert.rejects(start(), /server-key\.pem is not the key of .*server\.pem/);
  Deno.copyFileSync(made.file("server-key.pem"), own.file("server-key.pem"));
  assert.deepEqual(await start(), identity);
  await assert.rejects(start(true), /cannot read .*authority\.pem/);
  assert.deepEqual(own.list(), ["server-key.pem", "server.pem"]);
});

Deno.test("a client makes no certificates", () => {
  using folder = scratch();
  assert.throws(() => clientTls(folder.path), /cannot read .*authority\.pem/);
  assert.deepEqual(folder.list(), []);
});
