import assert from "node:assert/strict";
import { formatHex, hex } from "../../../firmware/codec/hex.ts";
import { device } from "../../support/ble-echo.ts";
import { simulate } from "../../support/simulation.ts";

export const CONNECTED = "04 3E 13 01 00 4000 01 01 0100000000C0 1800 0000 F401 00";
export const DISCONNECTED = "04 05 04 00 4000 13";
export const ONE_COMPLETED = "04 13 05 01 4000 0100";

export const tight = (text) => formatHex(hex(text));
export const uint16 = (value) => formatHex(Uint8Array.of(value, value >> 8));
export const counting = (length) => Uint8Array.from({ length }, (_, index) => index % 251);

/**
 * A controller played by the test, which shares no code with the stack. Everything is hex. It keeps
 * the device's `commands` and data `packets`, and the L2CAP `frames` that those add up to.
 */
export async function controller(
  { size = 251, buffers = 4, completing = true, answers = {} } = {},
) {
  const simulation = await simulate(device);
  const { wire } = simulation.board;
  const [commands, packets, frames] = [[], [], []];
  const results = { "0220": `00${uint16(size)}${uint16(buffers).slice(0, 2)}`, ...answers };
  const send = (text) => wire.send(0, hex(text));
  let partial = "";

  function obey(command) {
    commands.push(command);
    const opcode = command.slice(2, 6);
    if (results[opcode] === null) return;
    const body = hex(`01${opcode}${results[opcode] ?? "00"}`);
    wire.send(0, Uint8Array.of(4, 0x0e, body.length, ...body));
  }

  function carry(packet) {
    packets.push(packet);
    partial = (packet[4] === "1" ? partial : "") + packet.slice(10);
    const [low, high, channel] = hex(partial);
    if (partial.length / 2 === 4 + low + 256 * high) frames.push([channel, partial.slice(8)]);
    if (completing) send(ONE_COMPLETED);
  }

  wire.connect(0, {
    receive(_connector, bytes, offset, length) {
      (bytes[offset] === 1 ? obey : carry)(formatHex(bytes.subarray(offset, offset + length)));
    },
  });
  simulation.powerCycle();

  const data = (flags, text) => send(`02 40${flags} ${uint16(hex(text).length)} ${text}`);
  /** Sends a frame in pieces of `step` bytes, and gives the payloads that came back. */
  function frame(channel, text, step = 27) {
    const whole = hex(uint16(hex(text).length) + uint16(channel) + text);
    for (let at = 0; at < whole.length; at += step) {
      data(at === 0 ? "20" : "10", formatHex(whole.subarray(at, at + step)));
    }
    return frames.splice(0).map(([from, payload]) => (assert.equal(from, channel), payload));
  }
  const att = (text) => frame(4, text);
  return Object.assign(simulation, {
    commands,
    packets,
    frames,
    results,
    send,
    data,
    frame,
    att,
    expect: (request, ...replies) => assert.deepEqual(att(request), replies.map(tight), request),
    state: () => simulation.board.firmware.peripheral.host.state,
  });
}

export async function connected(options?) {
  const rig = await controller(options);
  rig.send(CONNECTED);
  return rig;
}

export async function subscribed(mtu = 23, options?) {
  const rig = await connected(options);
  rig.expect(`02 ${uint16(mtu)}`, "03 0502");
  rig.expect("12 0B00 0100", "13");
  return rig;
}
