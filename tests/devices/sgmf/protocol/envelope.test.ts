import assert from "node:assert/strict";
import { desDecrypt, desEncrypt } from "../../../../devices/sgmf/protocol/des.ts";
import {
  openAnswer,
  openRequest,
  readEnvelope,
  sealAnswer,
  sealRequest,
} from "../../../../devices/sgmf/protocol/envelope.ts";
import { decodeSecret, encodeSecret } from "../../../../devices/sgmf/protocol/secret.ts";
import { TEST_SECRET } from "../../../../devices/sgmf/protocol/test-terminal.ts";
import { hex } from "../../../../firmware/codec/hex.ts";
import { encodeUtf8 } from "../../../../firmware/codec/text.ts";
import { Random } from "../../../../firmware/random.ts";

const KEY = decodeSecret(TEST_SECRET);
const HEAD = { device: "531030026147", serial: "000001", busId: "R-R-01" };
const random = new Random(encodeUtf8("envelope"));

Deno.test("DES gives the ECB example of FIPS 81, and pads with zeros", () => {
  const key = hex("0123456789abcdef");
  const plain = encodeUtf8("Now is the time for all ");
  const blocks = hex("3fa40e8a984d4815 6a271787ab8883f9 893d51ec4b563b53");
  assert.deepEqual(desEncrypt(key, plain), blocks);
  assert.deepEqual(desDecrypt(key, blocks), plain);
  assert.deepEqual(desEncrypt(key, hex("41")), desEncrypt(key, hex("4100000000000000")));
  assert.equal(desDecrypt(key, blocks.subarray(1)), undefined);
});

Deno.test("the first request is sealed with the end of the licence", () => {
  const body = sealRequest(HEAD, { id: HEAD.device }, HEAD.device, random);
  const { content, sign, key } = JSON.parse(body).message.body.data;
  assert.deepEqual(
    [content, sign, key],
    ["sD4idoMdR0Y3OFjVVNadeN8bQZOyoHNH", "5tHpH0C4PiLpVClunzHkOA==", ""],
  );
});

Deno.test("a terminal opens only the answer to its own request", () => {
  const content = { name: 'Pão d\'água "fresco"' };
  const request = encodeUtf8(sealRequest(HEAD, content, KEY, random));
  assert.deepEqual(openRequest(readEnvelope(request), KEY), content);
  const answer = encodeUtf8(sealAnswer(HEAD, content, KEY, random));
  assert.deepEqual(openAnswer(answer, HEAD, KEY), content);
  for (const other of [{ serial: "000002" }, { device: "531030026148" }, { busId: "R-R-02" }]) {
    assert.match(openAnswer(answer, { ...HEAD, ...other }, KEY).reason, /is not to/);
  }
  assert.match(openAnswer(request, HEAD, KEY).reason, /is not to/);
});

Deno.test("a secret is an RSA key in PKCS #8, and nothing else", () => {
  assert.equal(encodeSecret(KEY), TEST_SECRET);
  for (const secret of ["", "XXXXXXXX", "é", TEST_SECRET.slice(0, 400)]) {
    assert.equal(decodeSecret(secret), undefined);
  }
});
