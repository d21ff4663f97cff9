import { createInterface } from "node:readline";
import process from "node:process";
import { Failure } from "../../firmware/errors.ts";
import { oneOf, parseAs } from "../../firmware/fields.ts";
import { choose } from "../../firmware/suggest.ts";
import type { Control } from "../runtime/protocol.ts";
import { complain } from "./terminal.ts";

const CONTROLS: Readonly<Record<string, (name: string, text: string) => Control>> = {
  press: (button) => ({ type: "press", button }),
  signal: (name, text) => ({ type: "signal", name, text: text.replaceAll("\\n", "\n") }),
  power: (state) => ({ type: "power", on: parseAs("power", oneOf("on", "off"), state) === "on" }),
  insert: () => ({ type: "power", on: true }),
  remove: () => ({ type: "power", on: false }),
};

/** Lets a person handle the device by typing. A line that cannot be obeyed is only reported. */
export async function readConsole(perform: (control: Control) => Promise<unknown>): Promise<void> {
  for await (const line of createInterface({ input: process.stdin })) {
    const [, verb, name, text] = /^\s*(\S*)\s*(\S*)\s*(.*)$/s.exec(line)!;
    try {
      if (verb !== "") await perform(choose("control", verb, CONTROLS)(name, text));
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      complain(error.message);
    }
  }
}
