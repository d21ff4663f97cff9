/** Operations that stand for single commands of 19.10. */

import { parseReceiptData, RECEIPT_NUMBER, WIRE_TIME } from "../../../devices/sdc/receipt.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { UsageError } from "../../../firmware/errors.ts";
import { type Fields, matching, TEXT, type ValuesOf } from "../../../firmware/fields.ts";
import { defineOperation, type Operation, type Operations, type Session } from "../driver.ts";
import { Till } from "./till.ts";

const LAST_RECEIPT = {
  number: { summary: "the till's number for it", format: RECEIPT_NUMBER, default: "1" },
} as const satisfies Fields;

/** Any name is passed on, since a real device may have parameters of its own. */
const PARAMETER = {
  summary: "the parameter, such as tin or vr2",
  format: matching(/^\w+$/, "letters and digits"),
};

export const COMMANDS: Operations = {
  status: command("read the versions, Z number and last audits (E7)", {}, (till) => till.status()),
  identity: command("read the serial number (E5)", {}, async (till) => ({
    serial: await till.identity(),
  })),
  time: command("read the date and time (3E)", {}, async (till) => ({
    time: await till.dateAndTime(),
  })),
  register: command(
    "send a receipt's figures and nothing else (C6)",
    { data: { summary: "the command's data, as it is on the wire", format: TEXT } },
    async (till, values) => {
      const data = parseReceiptData(values.data);
      if (data instanceof Malformed) throw new UsageError(`argument data: ${data.reason}`);
      await till.register(data);
      return { number: data.number };
    },
  ),
  stamp: command(
    "read all that the SDC added to the last receipt (C8)",
    LAST_RECEIPT,
    async (till, { number }) => withWireTime(await till.stamp(number)),
  ),
  counters: command(
    "read the last receipt's counters (C9)",
    LAST_RECEIPT,
    async (till, { number }) => withWireTime(await till.counters(number)),
  ),
  signature: command(
    "read the last receipt's signature and internal data (C7)",
    LAST_RECEIPT,
    async (till, { number }) => ({
      signature: await till.signature(number),
      internalData: await till.internalData(number),
    }),
  ),
  journal: command(
    "send the last receipt's text (EE)",
    { text: { summary: "its lines", format: TEXT } },
    async (till, { text }) => {
      const lines = text.split(/\r?\n/);
      await till.journal(lines);
      return { lines: lines.length };
    },
  ),
  get: command("read a parameter (D0)", { name: PARAMETER }, async (till, { name }) => ({
    name,
    value: await till.readParameter(name),
  })),
  set: command(
    "write a parameter (DD)",
    { name: PARAMETER, value: { summary: "its new value", format: TEXT } },
    async (till, { name, value }) => {
      await till.writeParameter(name, value);
      return { written: name };
    },
  ),
  activate: command("lock the TIN, the keys and the clock for good (AA)", {}, async (till) => {
    await till.activate();
    return { activated: true };
  }),
};

function command<const Declared extends Fields>(
  summary: string,
  parameters: Declared,
  perform: (till: Till, values: ValuesOf<Declared>) => Promise<object>,
): Operation {
  return defineOperation({
    summary,
    parameters,
    async run({ port }: Session, values) {
      const till = new Till(port);
      return { ...await perform(till, values), warning: till.warning };
    },
  });
}

function withWireTime(result: { readonly time: number }): object {
  return { ...result, time: WIRE_TIME.format(result.time) };
}
