import assert from "node:assert/strict";
import { TlvOutline } from "../../../bus/iso7816/tlv-outline.ts";
import { device } from "../../../devices/piv/mod.ts";
import { hex } from "../../../firmware/codec/hex.ts";
import { encodeTlv } from "../../../firmware/codec/tlv.ts";
import { debug } from "../../support/debugger.ts";

const outline = (bytes) => new TlvOutline().add(bytes, false).map(({ text }) => text);

Deno.test("objects nest, and what only looks constructed is shown as bytes", () => {
  assert.deepEqual(outline(hex("7F49 05 A0 03 86 01 AA  53 05 71 01 00 FE 00")), [
    "7F49",
    "  A0",
    "    86 = AA",
    "53",
    "  71 = 00",
    "  FE = (empty)",
  ]);
});

Deno.test("data that is not TLV has no outline, and nesting has a limit", () => {
  for (const text of ["", "31 32 33 34", "00 00 00 00", "80 02 01"]) {
    assert.deepEqual(outline(hex(text)), []);
  }
  let nested = hex("80 00");
  for (let depth = 0; depth < 1000; depth++) nested = encodeTlv(0x30, nested);
  assert.equal(outline(nested).length, 16);
});

Deno.test("only a detailed decoder shows TLV, across chains in both directions", async () => {
  await using session = await debug(device);
  await session.run("send 00A4040009A0000003080000100000", "send 10CB3FFF 02 5C03");
  assert.doesNotMatch(await session.run("frames"), /tlv/);
  assert.match(
    await session.run("send 00CB3FFF 03 5FC10A 00", "events 2"),
    /GET DATA .* 5FC10A Ne 256\n/,
  );
  assert.match(await session.run("frames 2"), /tlv: 5C = 5FC10A\n/);
  assert.match(await session.run("send 00C00000 00", "frames"), /tlv: 53\n {2}tlv: {3}70\n/);

  const decode = device.connectors[0].createDecoder();
  const layers = session.events.flatMap((_, event) => session.traffic.framesOf(event))
    .flatMap(({ direction, frame }) => decode(direction, frame)).map(({ layer }) => layer);
  assert.ok(layers.includes("apdu") && !layers.includes("tlv"));
});
