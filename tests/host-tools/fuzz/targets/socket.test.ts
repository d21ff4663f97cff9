import assert from "node:assert/strict";
import {
  connectionOf,
  encodeSocketFrame,
  FIRST_DIALLED,
  SocketEvent,
} from "../../../../bus/net/socket.ts";
import { parseJson } from "../../../../firmware/codec/json.ts";
import { decodeUtf8, encodeUtf8 } from "../../../../firmware/codec/text.ts";
import { Dice } from "../../../../host-tools/fuzz/dice.ts";
import { SOCKET_CARRIER } from "../../../../host-tools/fuzz/targets/socket.ts";
import { simulate } from "../../../support/simulation.ts";
import { socketDevice } from "../../../support/socket-device.ts";

const data = (connection, text) =>
  encodeSocketFrame(SocketEvent.data, connection, encodeUtf8(text));

Deno.test("the carrier reconnects, and answers only a call that the device made", async () => {
  await using simulation = await simulate(socketDevice(encodeUtf8("ok\n")));
  const { board } = simulation;
  const flaws = [];
  const harness = SOCKET_CARRIER.connect(simulation, (flaw) => flaws.push(flaw));
  const close = encodeSocketFrame(SocketEvent.closed, 1);
  for (const frame of [close, data(1, "a\n"), close, data(1, "a\n"), data(FIRST_DIALLED, "a\n")]) {
    harness.feed(frame);
  }
  assert.deepEqual(board.firmware.events, ["opened ", "closed", "opened "]);
  board.signal("dial", "127.0.0.1:1");
  harness.feed(data(FIRST_DIALLED, "a\n"));
  assert.deepEqual([board.firmware.lines, flaws], [3, []]);
  board.signal("dial", "127.0.0.1:1");
  assert.match(flaws[0], /not free/);
});

Deno.test("most changes to a JSON line leave a JSON line, and some move it", () => {
  const dice = new Dice("1");
  const frame = data(1, '{"type":"peers","peers":["a","b"],"count":2}\n');
  const changed = Array.from({ length: 200 }, () => SOCKET_CARRIER.tamper(frame, dice, frame));
  const lines = new Set(changed.map((each) => decodeUtf8(each.subarray(3))));
  const sound = [...lines].filter((line) => line.endsWith("\n") && parseJson(line));
  assert.ok(sound.length > 50 && sound.length > lines.size / 2);
  assert.ok(new Set(changed.map((each) => connectionOf(each, 0))).size > 3);
});
