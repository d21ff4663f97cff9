import assert from "node:assert/strict";
import * as fc from "fast-check";
import { decodeMessage, encodeMessage } from "../../bus/message.ts";
import * as url from "../../devices/fdm/verification-url.ts";
import * as quantum from "../../devices/quantum/message.ts";
import { decodeUtf8 } from "../../firmware/codec/text.ts";
import { Entry, eventIn } from "../../host-tools/debugger/trace-fields.ts";
import { ChecksumChain, eventLine } from "../../host-tools/debugger/trace-format.ts";
import { bytes, property, record, several } from "./support.ts";

/** Any characters at all, with line breaks and quotes among them often enough. */
const text = fc.string({
  unit: fc.oneof(fc.string({ unit: "binary", maxLength: 1 }), fc.constantFrom(...'\n\r"\\}')),
});
const objectOf = (values) =>
  fc.dictionary(fc.stringMatching(/^[A-Z]\w{0,8}$/), values, { maxKeys: 4, noNullPrototype: true });

function objects(texts) {
  const scalar = fc.oneof(texts, fc.integer(), fc.boolean(), fc.constant(null));
  return objectOf(fc.oneof(scalar, fc.array(scalar), objectOf(scalar)));
}

property(
  "a message decodes to its head and its body",
  [objects(text), bytes(100)],
  (head, body) => {
    assert.deepEqual(decodeMessage(encodeMessage(head, body)), { ...head, body });
  },
);

const latin1 = bytes(12).map((codes) => String.fromCharCode(...codes));

property("a Quantum message parses to what was encoded", [objects(latin1)], (message) => {
  assert.deepEqual(quantum.parseMessage(quantum.encodeMessage(message)), message);
});

const DEVICE = { connectors: [{}, {}], buttons: { ok: {} }, signals: { pin: {} } };
const frame = record({ connector: fc.nat(1), frame: bytes(100) });
const event = record({
  time: fc.double({ min: 0, max: Date.parse("9999-12-31"), noNaN: true }),
  input: fc.oneof(
    frame,
    record({ timer: fc.nat(), name: text }),
    record({ power: fc.boolean() }),
    fc.constant({ button: "ok" }),
    record({ signal: fc.constant("pin"), text }),
  ),
  outputs: fc.array(frame, { maxLength: 3 }),
  mishaps: several(fc.oneof(
    record({ kind: fc.constantFrom("cut-before-commit", "cut-after-commit") }),
    record({ kind: fc.constantFrom("damaged", "unwritable"), message: text }),
  )),
  stored: fc.nat(2 ** 32 - 1),
  screen: fc.array(text),
  lit: fc.array(text),
  crash: text,
}, { requiredKeys: ["time", "input", "outputs"] });

property("trace events read back as they were sealed", [several(event)], (events) => {
  const [writing, reading] = [new ChecksumChain(), new ChecksumChain()];
  const file = events.map((each) => decodeUtf8(writing.seal(eventLine(each)))).join("");
  const lines = file.split("\n").slice(0, -1);
  assert.ok(lines.every((line) => reading.holds(line)));
  assert.deepEqual(lines.map((line) => eventIn(new Entry(JSON.parse(line), ""), DEVICE)), events);
});

property(
  "a verification URL decodes to its module, its counter and the start of its signature",
  [fc.stringMatching(url.FDM_ID), fc.integer({ min: 1, max: url.MAX_COUNTER }), bytes(64, 5)],
  (fdmId, totalCounter, signature) => {
    const encoded = url.encodeVerificationUrl(fdmId, totalCounter, signature);
    const { signatureBits, ...found } = url.decodeVerificationUrl(encoded);
    const signatureStart = signature.toHex().toUpperCase().slice(0, signatureBits / 4);
    assert.ok(signatureBits >= 28);
    assert.deepEqual(found, { fdmId, totalCounter, signatureStart });
  },
);
