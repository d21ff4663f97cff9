import { equalBytes } from "../../firmware/codec/bytes.ts";
import { encodeUtf8 } from "../../firmware/codec/text.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import type { Context } from "./context.ts";

export const LOCK_CHART = defineChart("lock", { locked: ["unlocked"], unlocked: ["locked"] });

/** The lock screen. Its PIN is typed on the device and never crosses the air. */
export class Lock extends Machine<StateOf<typeof LOCK_CHART>> {
  constructor(private readonly context: Context) {
    super(LOCK_CHART, context.hardware.probe);
  }

  /** A wrong PIN locks the device, even if it was open. */
  tryPin(typed: string): boolean {
    const right = equalBytes(encodeUtf8(this.context.settings.pin), encodeUtf8(typed));
    this.ensure(right ? "unlocked" : "locked");
    return right;
  }

  close(): void {
    this.ensure("locked");
  }
}
