import { formatHex, formatHexNumber, hex } from "../../../firmware/codec/hex.ts";
import { plugIn } from "../../../host-tools/gadgets/usb/plug.ts";
import { simulate } from "../../support/simulation.ts";

export const SET_CONFIGURATION = "00 09 0100 0000 0000";
export const NONCE = "0102030405060708";
export const HANDSHAKE = `FFFFFFFF 86 0008 ${NONCE}`;

export const bytesOf = (data) => typeof data === "string" ? hex(data) : data;
export const show = (data) => formatHex(bytesOf(data));
export const padded = (data) => show(data).padEnd(128, "0");
export const counting = (length) => Uint8Array.from({ length }, (_, index) => index % 251);
export const littleEndian32 = (value) => show(hex(formatHexNumber(value, 8)).reverse());

/** A message's reports, without padding. It shares no code with the device's framing. */
export function reportsOf(channel, message) {
  const length = formatHexNumber(message.length, 4);
  const reports = [show(`${channel} 83 ${length} ${show(message.subarray(0, 57))}`)];
  for (let at = 57; at < message.length; at += 59) {
    reports.push(
      channel + formatHexNumber(reports.length - 1) + show(message.subarray(at, at + 59)),
    );
  }
  return reports;
}

/** The echo device, with two channels open. `send` gives the reports that came back, in hex. */
export async function channelsOf(device, options) {
  const simulation = await simulate(device, {}, options);
  const { wire } = simulation.board;
  const replies = [];
  wire.connect(0, {
    receive: (_, bytes, offset, length) =>
      replies.push(show(bytes.subarray(offset, offset + length))),
  });
  function send(...reports) {
    for (const report of reports) wire.send(0, bytesOf(report));
    return replies.splice(0);
  }
  const open = () => send(HANDSHAKE)[0].slice(30, 38);
  return Object.assign(simulation, { send, first: open(), second: open() });
}

/** A host on a device's USB port. A transfer's `outcome` is "waiting", "stall", or its data in hex. */
export async function hostOf(device, { configured = true } = {}) {
  const simulation = await simulate(device);
  const plug = plugIn(simulation.station);
  function submit(endpoint, data, length, setup = new Uint8Array(8)) {
    const done = Promise.withResolvers();
    const transfer = {
      endpoint,
      setup,
      data: bytesOf(data),
      length,
      outcome: "waiting",
      done: done.promise,
    };
    transfer.complete = (received) =>
      done.resolve(transfer.outcome = received ? show(received) : "stall");
    plug.device.submit(transfer);
    return transfer;
  }
  function control(text, data = "") {
    const setup = hex(text);
    return submit(setup[0] & 0x80, data, setup[6] | setup[7] << 8, setup).outcome;
  }
  if (configured) control(SET_CONFIGURATION);
  return {
    board: simulation.board,
    notes: simulation.notes,
    usb: plug.device,
    control,
    read: (endpoint, length) => submit(endpoint, "", length),
    write: (endpoint, data) => submit(endpoint, data, bytesOf(data).length),
    async [Symbol.asyncDispose]() {
      plug[Symbol.dispose]();
      await simulation[Symbol.asyncDispose]();
    },
  };
}
