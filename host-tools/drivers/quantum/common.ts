/** Arguments that many operations take, and operations that are just one command. */

import { MAX_UINT32 } from "../../../devices/quantum/message.ts";
import { integer } from "../../../firmware/fields.ts";
import { defineOperation, type Operation } from "../driver.ts";
import { QuantumClient } from "./client.ts";

export const UINT32 = integer(0, MAX_UINT32);
export const INDEX = { summary: "its place in the list, from 1", format: integer(1, 100) } as const;

/** An operation that sends `command` for one entry. It gives the reply, or else `result`. */
export function onEntry(command: string, summary: string, result?: object): Operation {
  return defineOperation({
    summary,
    parameters: { index: INDEX },
    async run({ port }, { index }) {
      const reply = await (await QuantumClient.unlocked(port)).ask(command, { Index: index });
      return result ?? reply;
    },
  });
}

/** An operation that sends `command` with no fields. It gives the reply, or else `result`. */
export function onDevice(command: string, summary: string, result?: object): Operation {
  return defineOperation({
    summary,
    parameters: {},
    async run({ port }) {
      const reply = await (await QuantumClient.unlocked(port)).ask(command);
      return result ?? reply;
    },
  });
}
