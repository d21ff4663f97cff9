import assert from "node:assert/strict";
import { bleConnector } from "../../../bus/ble/connector.ts";
import { formatHex, hex } from "../../../firmware/codec/hex.ts";
import { DISCONNECTED, uint16 } from "./rig.ts";

function packetOf(pdu) {
  const { length } = hex(pdu);
  return `02 4020 ${uint16(length + 4)} ${uint16(length)} 0400 ${pdu}`;
}

/** What a log for people shows of these packets. */
function log(...packets) {
  const decode = bleConnector((_, value) => [{ layer: "value", text: formatHex(value) }])
    .createDecoder();
  return packets.flatMap((packet) => decode("in", hex(packet)))
    .filter(({ routine }) => !routine).map(({ text }) => text);
}

Deno.test("the log shows values, short and long, and refusals", () => {
  const pdus = ["12 0800 AA", "16 0800 0000 BB", "16 0800 0100 CC", "18 01", "01 12 0300 03"];
  assert.deepEqual(log(...pdus.map(packetOf)), [
    "AA",
    "BBCC",
    "write refused: write not permitted",
  ]);
});

Deno.test("the log shows no value for a long write that was cancelled or cut off", () => {
  const [part, cancel, execute] = ["16 0800 0000 BB", "18 00", "18 01"].map(packetOf);
  assert.deepEqual(log(part, cancel, execute), []);
  assert.deepEqual(log(part, DISCONNECTED, part, execute), ["disconnected", "BB"]);
});

Deno.test("the log names a malformed packet, and survives short PDUs", () => {
  assert.deepEqual(log("04 05"), ["malformed packet 0405"]);
  assert.equal(log(...["", "01", "02", "12", "16"].map(packetOf)).length, 2);
});
