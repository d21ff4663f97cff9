import type { Hardware } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import { countPending } from "./journal.ts";
import { NOTICE, STAGE } from "./memory.ts";
import { describeRange, HELD } from "./ranges.ts";
import { Refusal } from "./refusal.ts";

export const LEDS = ["ready", "unsent", "locked"] as const;

export const LIFECYCLE_CHART = defineChart("lifecycle", {
  starting: ["blank", "keyed", "informed", "operational", "locked", "retired"],
  blank: ["keyed"],
  keyed: ["informed"],
  informed: ["operational"],
  operational: ["locked", "retired"],
  locked: ["operational", "retired"],
  retired: [],
});

/** Whether the machine may work. It follows the stored stage, so never a write that was lost. */
export class Lifecycle extends Machine<StateOf<typeof LIFECYCLE_CHART>> {
  constructor(private readonly hardware: Hardware) {
    super(LIFECYCLE_CHART, hardware.probe);
    this.review();
  }

  /** Call it before an event writes anything. */
  review(): void {
    const { storage, panel } = this.hardware;
    this.ensure(STAGE.require(storage));
    const range = HELD.require(storage).at(0);
    // 4.3.3 asks for the range in use on the display.
    const numbers = range ? describeRange(range) : "no invoice numbers";
    panel.show([this.state, numbers, NOTICE.read(storage) ?? ""]);
    panel.setLed("ready", this.state === "operational" && range !== undefined);
    panel.setLed("unsent", countPending(storage) > 0);
    panel.setLed("locked", this.state === "locked");
  }

  refuseUnlessInitialised(): Refusal | undefined {
    if (this.state !== "blank" && this.state !== "keyed" && this.state !== "informed") return;
    return new Refusal("NOT_INITIALISED", "the SGMF has yet to initialise this machine");
  }

  refuseUnlessInService(): Refusal | undefined {
    if (this.state !== "retired") return this.refuseUnlessInitialised();
    return new Refusal("RETIRED", "this machine has given up its invoice numbers for good");
  }

  refuseUnlessOperational(): Refusal | undefined {
    if (this.state !== "locked") return this.refuseUnlessInService();
    return new Refusal("LOCKED", "the SGMF has locked this machine, and must reactivate it");
  }
}
