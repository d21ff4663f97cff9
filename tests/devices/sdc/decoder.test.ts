import assert from "node:assert/strict";
import { createDecoder } from "../../../devices/sdc/decoder.ts";
import { Bench, KEYS } from "./bench.ts";

function words(direction, bytes) {
  const decode = createDecoder();
  return [...bytes].flatMap((byte) => decode(direction, Uint8Array.of(byte)))
    .map(({ text }) => text);
}

Deno.test("traffic is put in words, in whatever pieces it comes", () => {
  using sdc = new Bench();
  const request = sdc.request(0xc8, "7\x1b\x9b");
  assert.deepEqual(words("in", [0x41, 1, 0x24, ...request]), [
    "noise: 41",
    "bad frame: the frame is not laid out as 01 LEN SEQ CMD data 05 BCC 03",
    'SEQ 20 C8 response "7\\u001b\\u009b"',
  ]);
  assert.deepEqual(words("out", [0x15, 0x16, ...sdc.send(request)]), [
    "NAK",
    "SYN",
    "SEQ 20 C8 response: E31 wrong data format",
  ]);
});

Deno.test("neither the log nor a note repeats a secret, even a mistyped one", () => {
  using sdc = new Bench({ apnpass: "333333" });
  const heads = ["SHAKEY,", "shakey,0", "shaky,", "shakey=", "apnpass,"];
  const requests = [...heads.map((head) => [0xdd, head + KEYS.shakey]), [0xd0, "apnpass"]];
  const log = requests.flatMap(([command, data]) => {
    const request = sdc.request(command, data);
    return [...words("in", request), ...words("out", sdc.send(request))];
  });
  assert.equal(log.length, 12);
  assert.doesNotMatch([...log, ...sdc.notes].join(), /333333/);
});
