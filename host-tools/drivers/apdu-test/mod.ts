import { AID, Instruction, REFERENCE, Tag } from "../../../devices/apdu-test/applet.ts";
import { type Command, MAX_DATA, MAX_SHORT_DATA } from "../../../firmware/card/apdu.ts";
import { equalBytes, viewOf } from "../../../firmware/codec/bytes.ts";
import { findTlv } from "../../../firmware/codec/tlv.ts";
import { Failure } from "../../../firmware/errors.ts";
import { integer } from "../../../firmware/fields.ts";
import { CardClient } from "../card.ts";
import { defineOperation, type Driver } from "../driver.ts";

export const PROPRIETARY = 0x80;
const RETURN_PARAMETERS = 0x04;
const TRANSPORT_BYTES = 5;

export const info = defineOperation({
  summary: "reset the card and show its ATR and how it is reached",
  parameters: {},
  async run({ port }) {
    const atr = await port.reset?.();
    const answer = await new CardClient(port).select(AID, RETURN_PARAMETERS);
    const transport = findTlv(findTlv(answer, Tag.parameters), Tag.transport);
    if (transport?.length !== TRANSPORT_BYTES) throw new Failure("the card's FCP is malformed");
    const view = viewOf(transport);
    return { atr, medium: transport.slice(0, 1), ifsc: view.getUint16(1), ifsd: view.getUint16(3) };
  },
});

export const check = defineOperation({
  summary: "send all seven cases of APDU and check every byte that comes back",
  parameters: {
    size: { summary: "bytes in an extended APDU", format: integer(1, MAX_DATA), default: "1024" },
  },
  async run({ port }, { size }) {
    const card = new CardClient(port);
    await card.select(AID, RETURN_PARAMETERS);
    const cases = {
      "1": { ins: Instruction.case1 },
      ...casesOf("S", Math.min(size, MAX_SHORT_DATA)),
      ...casesOf("E", size),
    };
    for (const [name, command] of Object.entries<Command>(cases)) {
      const data = await card.require(`run case ${name}`, { cla: PROPRIETARY, ...command });
      if (!equalBytes(data, referenceObject(command.expectedLength ?? 0))) {
        throw new Failure(`case ${name} came back with other data than the reference string`);
      }
    }
    return { passed: Object.keys(cases) };
  },
});

export const driver: Driver = {
  operations: { info, check },
  loadExercise: () => import("./exercise.ts"),
};

function casesOf(form: "S" | "E", size: number): Record<string, Command> {
  const sending = { extended: form === "E", data: referenceObject(size) };
  const asking = { extended: form === "E", p1: size >> 8, p2: size & 0xff, expectedLength: size };
  return {
    [`2${form}`]: { ins: Instruction.case2, ...asking },
    [`3${form}`]: { ins: Instruction.case3, ...sending },
    [`4${form}`]: { ins: Instruction.case4, ...sending, ...asking },
  };
}

function referenceObject(length: number): Uint8Array {
  return Uint8Array.from({ length }, (_, index) => REFERENCE[index % REFERENCE.length]);
}
