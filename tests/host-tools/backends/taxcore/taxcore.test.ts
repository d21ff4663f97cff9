import assert from "node:assert/strict";
import { X509Certificate } from "node:crypto";
import { sealPackage } from "../../../../devices/esdc/authority/packages.ts";
import { SANDBOX_TAX_GROUP } from "../../../../devices/esdc/configuration.ts";
import { certify } from "../../../../devices/taxcore-se/certificate.ts";
import { COUNTED_INVOICE } from "../../../../devices/taxcore-se/invoice.ts";
import { testCertificateAuthority } from "../../../../devices/taxcore-se/test-authority.ts";
import {
  decodeVerificationUrl,
  encodeVerificationUrl,
} from "../../../../devices/taxcore-se/verification-url.ts";
import { encodeUtf8 } from "../../../../firmware/codec/text.ts";
import { createAuthority } from "../../../../firmware/crypto/certificate.ts";
import { formatPem } from "../../../../firmware/crypto/pem.ts";
import { signSha1 } from "../../../../firmware/crypto/rsa-sha1.ts";
import { Failure } from "../../../../firmware/errors.ts";
import { Random } from "../../../../firmware/random.ts";
import { openRig, UID } from "../../../devices/esdc/authority/rig.ts";
import { SALE } from "../../../devices/esdc/till.ts";

const random = new Random(Uint8Array.of(1));
const der = (pem) => new Uint8Array(new X509Certificate(pem).raw);

/** The rig, with a hand-made client of TaxCore.API that has a token. */
async function connect() {
  const rig = await openRig();
  await rig.pin();
  await rig.enrol();
  const client = der(rig.facts().card.pkiCertificate);
  let token = "";
  async function call(method, path, body = "", { certificate, headers } = {}) {
    headers ??= { TaxCoreAuthenticationToken: token };
    const request = new Request(`https://localhost/api/v3/sdc/${path}`, { method, headers });
    const response = rig.server.handle(request, encodeUtf8(body), certificate);
    return { status: response.status, json: await response.json().catch(() => undefined) };
  }
  token = (await call("GET", "token", "", { certificate: client })).json.token;
  async function submit(result, request = SALE) {
    const sealed = sealPackage(rig.options.key, { request, result }, random);
    return (await call("POST", "audit", JSON.stringify(sealed))).json.status;
  }
  /** As if the card had signed these instead. The rig's cards sign with the test key. */
  function resign(result, changes, key = rig.options.key) {
    const data = { ...decodeVerificationUrl(result.verificationUrl), ...changes };
    data.signature = key
      ? signSha1(key, COUNTED_INVOICE.encode({ ...data, tin: result.tin }))
      : data.signature;
    return {
      ...result,
      requestedBy: data.requestedBy,
      signedBy: data.signedBy,
      invoiceNumber: `${data.requestedBy}-${data.signedBy}-${data.totalCounter}`,
      totalAmount: Number(data.amount) / 1e4,
      encryptedInternalData: data.internalData.toBase64(),
      signature: data.signature.toBase64(),
      verificationUrl: encodeVerificationUrl("https://check.invalid/", data),
    };
  }
  return Object.assign(rig, { client, token, call, submit, resign });
}

Deno.test("a token needs an enrolled card's certificate, and all else needs the token", async () => {
  await using rig = await connect();
  const { json } = await rig.call("GET", "token", "", { certificate: rig.client });
  assert.equal(json.token, rig.token);
  assert.match(json.expiresAt, /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\dZ$/);
  const occasion = { now: Date.now(), random };
  const { key } = rig.options;
  const forge = (issuer, purpose, changes) =>
    certify(issuer, { ...rig.facts().card, key, ...changes }, purpose, occasion);
  const otherKey = { key: { ...key, n: `x${key.n.slice(1)}` } };
  for (const changes of [otherKey, { uid: "OTHER001" }]) {
    const certificate = forge(testCertificateAuthority(), "authentication", changes);
    assert.equal((await rig.call("GET", "token", "", { certificate })).status, 403);
  }
  const strangers = [
    [/another key/, forge(testCertificateAuthority(), "signing", otherKey)],
    [/test authority/, forge(createAuthority({ CN: "Other" }, occasion), "signing", {})],
    [/PKI applet's/, rig.client],
  ];
  for (const [reason, bytes] of strangers) {
    await assert.rejects(
      rig.operate("enrol", { certificate: formatPem("CERTIFICATE", bytes) }),
      reason,
    );
  }
  const guarded = [
    "GET token",
    "GET commands",
    "PUT status",
    "PUT commands/a",
    "POST audit",
    "POST audit-proof",
  ];
  for (const [method, path] of guarded.map((line) => line.split(" "))) {
    for (const headers of [{}, { TaxCoreAuthenticationToken: "wrong" }]) {
      assert.equal((await rig.call(method, path, "true", { headers })).status, 401);
    }
  }
});

Deno.test("commands come until their result does, and bad requests are refused", async () => {
  await using rig = await connect();
  const types = async (...call) => (await rig.call(...call)).json.map(({ type }) => type);
  const [{ commandId }] = (await rig.call("GET", "commands")).json;
  assert.equal((await rig.call("PUT", `commands/${commandId.toUpperCase()}`, "true")).status, 200);
  assert.deepEqual(await types("PUT", "status", '"true"'), [1, 2, 7]);
  assert.deepEqual(await types("PUT", "status", "false"), []);
  assert.deepEqual(await types("GET", "commands"), [1, 2, 7, 0]);
  const refused = [
    [400, "PUT", "status", "yes"],
    [404, "PUT", "commands/unknown", "true"],
    [400, "POST", "audit-proof", '{"auditRequestPayload":"AAAA","sum":1,"limit":2}'],
    [400, "POST", "audit-proof", "[".repeat(1e5)],
    [405, "GET", "audit"],
  ];
  for (const [status, ...call] of refused) assert.equal((await rig.call(...call)).status, status);
  await assert.rejects(rig.operate("configure", { "tax-rates": "[{}]" }), /validFrom must be/);
  await assert.rejects(rig.operate("revoke", { uid: "OTHER001" }), /no card OTHER001/);
});

Deno.test("nothing is kept of a package that the card did not sign", async () => {
  await using rig = await connect();
  const sale = await rig.sell();
  for (const body of ["", "{}", '{"key":"","iv":"","payload":""}', "[".repeat(1e5)]) {
    assert.equal((await rig.call("POST", "audit", body)).json.status, 0);
  }
  const cases = [
    [0, { ...sale, totalAmount: 1 }],
    [0, { ...sale, sdcDateTime: "2020-01-01T00:00:00Z" }],
    [0, sale, { ...SALE, transactionType: "Refund" }],
    [2, { ...sale, tin: "RS1" }],
    [2, rig.resign(sale, { amount: 1n }, null)],
    [2, rig.resign(sale, { requestedBy: "OTHER001" })],
    [8, rig.resign(sale, { signedBy: "OTHER001" })],
  ];
  for (const [status, ...data] of cases) assert.equal(await rig.submit(...data), status);
  assert.deepEqual(await rig.operate("invoices"), []);
});

Deno.test("each fault of a signed invoice has its status, and a number is used once", async () => {
  await using rig = await connect();
  const faults = [
    [3, (sale) => rig.resign(sale, { internalData: new Uint8Array(256) })],
    [5, (sale) => ({ ...sale, taxGroupRevision: 9 })],
    [24, (sale) => ({ ...sale, mrc: "1" })],
    [69, (sale) => ({ ...sale, taxItems: [{ label: "Z" }] })],
  ];
  for (const [status, spoil] of faults) {
    assert.equal(await rig.submit(spoil(await rig.sell())), status);
  }
  const sale = await rig.sell();
  assert.deepEqual([await rig.submit(sale), await rig.submit(sale)], [4, 4]);
  assert.equal(await rig.submit(rig.resign(sale, { amount: 1n })), 0);
  assert.match((await rig.operate("findings")).at(-1).reason, /another invoice has this number/);
  assert.equal((await rig.operate("invoices")).length, 5);

  const taxCategories = SANDBOX_TAX_GROUP.taxCategories.map((one) => ({ ...one, orderId: 1 }));
  const group = { validFrom: "2026-01-01", groupId: 6, taxCategories };
  await rig.operate("configure", { "tax-rates": JSON.stringify(group) });
  const late = await rig.sell();
  assert.equal(await rig.submit(late), 5);
  assert.equal(await rig.submit({ ...late, taxGroupRevision: 6 }), 70);
  await rig.operate("revoke", { uid: UID });
  await rig.advance(Math.max(0, Date.now() - rig.now()) + 1);
  assert.equal(await rig.submit(await rig.sell()), 6);
});

Deno.test("a proof waits for the last missing invoice, unless an official gives it", async () => {
  await using rig = await connect();
  const proofs = async () =>
    (await rig.operate("commands")).filter(({ type }) => type === 5).length;
  async function requestProof() {
    await rig.visit();
    await rig.call("POST", "audit-proof", Deno.readTextFileSync(`${rig.sd}/${UID}/${UID}.arp`));
  }
  const [first, second] = [await rig.sell(), await rig.sell()];
  await rig.submit(second);
  await requestProof();
  assert.deepEqual([await proofs(), (await rig.operate("cards"))[0].missing], [0, 1]);
  await rig.submit(first);
  await requestProof();
  assert.equal(await proofs(), 1);
  await assert.rejects(rig.operate("prove", { uid: UID }), /awaits no proof/);

  await rig.sell();
  await requestProof();
  assert.equal((await rig.operate("prove", { uid: UID })).proven, 3);
  assert.equal(await proofs(), 2);
});

Deno.test("a damaged file on the SD card is named, and the rest are kept", async () => {
  await using rig = await connect();
  await rig.sell();
  await rig.sell();
  await rig.visit();
  Deno.truncateSync(`${rig.sd}/${UID}/${UID}-${UID}-1.json`, 100);
  await assert.rejects(
    rig.operate("read-sd", { folder: rig.sd }),
    /verified: 1.*-1\.json.*status 0/,
  );
  const [{ invoices, missing }] = await rig.operate("cards");
  assert.deepEqual([invoices, missing], [1, 1]);
});

Deno.test("a package that cannot be stored gets status 1", async () => {
  await using rig = await connect();
  const sale = await rig.sell();
  rig.server.registry.saveInvoice = () => {
    throw new Failure("the disk is full");
  };
  assert.equal(await rig.submit(sale), 1);
});
