import assert from "node:assert/strict";
import { openAnswer, sealRequest } from "../../../devices/sgmf/protocol/envelope.ts";
import { decodeSecret } from "../../../devices/sgmf/protocol/secret.ts";
import { TEST_SECRET } from "../../../devices/sgmf/protocol/test-terminal.ts";
import { Random } from "../../../firmware/random.ts";
import { scratch, serve, solderlessJson } from "../../support/cli.ts";

const LICENCE = "531030026147";
const DES = "-des-ecb -nopad -provider legacy -provider default";
const bytesOf = (text) => new TextEncoder().encode(text);

/** Each step of the envelope, done by OpenSSL, with the terminal's key in a folder. */
function tools(folder) {
  function run(program, line, input) {
    Deno.writeFileSync(folder.file("input"), input);
    const options = { args: line.split(" "), cwd: folder.path };
    const { success, stdout, stderr } = new Deno.Command(program, options).outputSync();
    assert.ok(success, new TextDecoder().decode(stderr));
    return stdout;
  }
  const rsa = (mode, input) => run("openssl", `pkeyutl -${mode} -inkey key.der -in input`, input);
  const des = (mode, key, input) =>
    run("openssl", `enc ${mode} ${DES} -K ${key.toHex()} -in input`, input);
  const md5 = (text) => run("openssl", "md5 -binary input", bytesOf(text)).toBase64();
  return {
    rsa,
    install: (secret) => Deno.writeFileSync(folder.file("key.der"), Uint8Array.fromBase64(secret)),
    hmac: (key, text) =>
      run("openssl", `sha256 -mac hmac -macopt hexkey:${key} -binary input`, bytesOf(text)),
    post: (url, body) => run("curl", `-fsS --http1.0 --noproxy * --json @input ${url}`, body),
    seal(head, value, desKey, key) {
      const plain = bytesOf(JSON.stringify(value));
      const padded = Uint8Array.of(...plain, ...new Uint8Array(8 - plain.length % 8));
      const content = des("-e", desKey, padded).toBase64();
      const data = { ...head, content, sign: md5(content), key: key.toBase64() };
      return bytesOf(JSON.stringify({ message: { body: { data } } }));
    },
    open(body, unwrap) {
      const { content, sign, key } = JSON.parse(new TextDecoder().decode(body)).message.body.data;
      assert.equal(sign, md5(content));
      const plain = des("-d", unwrap(Uint8Array.fromBase64(key)), Uint8Array.fromBase64(content));
      return JSON.parse(new TextDecoder().decode(plain).replace(/\0+$/, ""));
    },
  };
}

Deno.test("OpenSSL opens a terminal's request, and the terminal opens OpenSSL's answer", () => {
  using folder = scratch();
  const { install, rsa, seal, open } = tools(folder);
  install(TEST_SECRET);
  const key = decodeSecret(TEST_SECRET);
  const head = { device: "999900000001", serial: "688877", busId: "ALARM-R" };
  const content = { info: "Pão de açúcar ".repeat(20) };
  const request = sealRequest(head, content, key, new Random(bytesOf("openssl")));
  assert.deepEqual(open(bytesOf(request), (block) => rsa("verifyrecover", block)), content);

  const desKey = bytesOf("8 bytes!");
  const answer = seal({ ...head, "bus_id": "ALARM-A" }, content, desKey, rsa("encrypt", desKey));
  assert.deepEqual(openAnswer(answer, head, key), content);
});

Deno.test("a client made of OpenSSL and curl goes from a licence to a verified audit", async () => {
  using folder = scratch();
  const { install, rsa, hmac, post, seal, open } = tools(folder);
  const state = ["--set", `state=${folder.file("server")}`];
  await using server = await serve("backend", "sgmf", ...state);
  const url = `${server.ready.url}/iface/index`;
  const desKey = bytesOf(LICENCE.slice(-8));
  function exchange(device, busId, content, key, unwrap) {
    const head = { device, serial: "000000", "bus_id": busId };
    const answer = open(post(url, seal(head, content, desKey, key)), unwrap);
    assert.equal(answer.code, "200", answer.desc);
    return answer;
  }

  const application = { license: LICENCE, "sw_version": "1.2", manufacture: "Inspur" };
  const { id, secret } = exchange(LICENCE, "R-R-01", application, bytesOf(""), () => desKey);
  install(secret);
  const ask = (busId, content) =>
    exchange(id, busId, { id, ...content }, rsa("sign", desKey), (key) => rsa("decrypt", key));
  const { tpin } = ask("R-R-02").taxpayer;
  ask("R-R-03");
  const [{ code, "number-begin": number }] = ask("INVOICE-APP-R").invoice;

  const inputs = `000000000${tpin}${code}${number}20170829091643${id}00000000000000010.98`;
  const mac = hmac(Uint8Array.fromBase64(secret).toHex(), inputs);
  const tax = { "tax-amount": "1.60", "tax-rate": "0.17" };
  const item = { no: "1", name: "Pão", count: "1", amount: "10.98", "unit-price": "10.98", ...tax };
  ask("INVOICE-REPORT-R", {
    "declaration-info": {
      "invoice-code": code,
      "invoice-number": number,
      "tax-amount": "1.60",
      "total-amount": "10.98",
      "invoice-status": "01",
      "invoice-issuer": "Cashier01",
      "invoicing-time": "1503991003",
      "fiscal-code": String(BigInt(`0x${mac.toHex()}`)).slice(-20),
      "sale-type": 0,
      "currency-type": "MT",
      "conversion-rate": 1,
      "items-info": [{ ...item, "tax-category-code": "B", "tax-category-name": "Taxa normal" }],
      "tax-info": [{ "tax-code": "B", "tax-name": "IVA", "tax-rate": 0.17, "tax-value": 1.6 }],
    },
  });
  const found = ask("INVOICE-RETRIEVE-R", { code, number })["declaration-info"];
  assert.equal(found["items-info"][0].name, "Pão");

  await server.stop("SIGKILL");
  const { terminals } = await solderlessJson("backend", "sgmf", "audit", ...state);
  assert.deepEqual(terminals, [
    { terminal: id, invoices: 1, verified: 1, total: "10.98", findings: [] },
  ]);
});
