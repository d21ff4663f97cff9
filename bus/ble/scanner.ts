import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import * as hci from "./hci.ts";
import type { Radio } from "./radio.ts";

export const SCANNER_CHART = defineChart("scanner", {
  off: ["listening"],
  listening: ["filtering", "off"],
  /** It has reported the device, and the host wants no duplicates. */
  filtering: ["listening", "off"],
});

/** The type of the device's address. */
export const RANDOM_ADDRESS = 1;
const LE_ADVERTISING_REPORT = 0x02;
const SIGNAL_STRENGTH = -40;
const Report = { connectable: 0x00, scanResponse: 0x04 } as const;

/** Decides which of the device's advertisements the host hears of. */
export class Scanner extends Machine<StateOf<typeof SCANNER_CHART>> {
  /** An active scan asks for the scan response too. */
  active = false;
  private filtersDuplicates = false;

  enable(on: boolean, filtersDuplicates = false): void {
    this.filtersDuplicates = filtersDuplicates;
    this.ensure(on ? "listening" : "off");
  }

  /** A device that has been away is news again. */
  forget(): void {
    if (this.state === "filtering") this.enter("listening");
  }

  hear({ advertisement: { address, data, scanResponse } }: Radio): Uint8Array[] {
    if (this.state !== "listening") return [];
    if (this.filtersDuplicates) this.enter("filtering");
    const report = (type: number, content: Uint8Array): Uint8Array => {
      const heard = [type, RANDOM_ADDRESS, ...address, content.length, ...content];
      return hci.encodeEvent(hci.Event.leMeta, LE_ADVERTISING_REPORT, 1, ...heard, SIGNAL_STRENGTH);
    };
    const first = report(Report.connectable, data);
    return this.active ? [first, report(Report.scanResponse, scanResponse)] : [first];
  }
}
