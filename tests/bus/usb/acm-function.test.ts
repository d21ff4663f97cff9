import assert from "node:assert/strict";
import { device } from "../../support/tally.ts";
import { hostOf, show } from "./rig.ts";

const GET_LINE_CODING = "A1 21 0000 0000 0700";
const letters = (length) => Uint8Array.from({ length }, (_, index) => 65 + index % 26);

Deno.test("acm: a control interface in union with a data interface", async () => {
  await using host = await hostOf(device);
  assert.equal(host.control("80 06 0001 0000 0800"), show("12 01 0002 020000 40"));
  assert.equal(
    host.control("80 06 0002 0000 FF00"),
    show(`09 02 4300 02 01 00 80 32  09 04 00 00 01 020200 00
      05 24 00 1001  05 24 01 00 01  04 24 02 02  05 24 06 00 01  07 05 83 03 4000 20
      09 04 01 00 02 0A0000 00  07 05 01 02 4000 00  07 05 82 02 4000 00`),
  );
});

Deno.test("acm: the line coding reads back, and a malformed one stalls", async () => {
  await using host = await hostOf(device);
  assert.equal(host.control(GET_LINE_CODING), show("80250000 00 00 08"));
  assert.equal(host.control("21 20 0000 0000 0700", "00C20100 02 01 07"), "");
  assert.equal(host.control("21 20 0000 0000 0400", "80250000"), "stall");
  assert.equal(host.control(GET_LINE_CODING), show("00C20100 02 01 07"));
  assert.equal(host.control("21 22 0300 0000 0000"), "");
  assert.equal(host.control("21 23 FFFF 0000 0000"), "stall");
});

Deno.test("acm: a stream has no empty transfers, and none longer than asked", async () => {
  await using host = await hostOf(device);
  const notice = host.read(0x83, 16);
  for (const length of [63, 64, 65, 128, 100_000]) {
    const write = host.write(0x01, letters(length));
    assert.equal(write.outcome, length > 128 ? "waiting" : "");
    let echo = "";
    while (echo.length < 2 * length) {
      const data = await host.read(0x82, 64).done;
      assert.match(data, /^([0-9A-F]{2}){1,64}$/);
      echo += data;
    }
    assert.equal(echo, show(letters(length)));
    assert.equal(write.outcome, "");
  }
  assert.deepEqual([notice.outcome, host.read(0x82, 64).outcome], ["waiting", "waiting"]);
});
