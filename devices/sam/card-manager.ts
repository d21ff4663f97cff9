import type { Applet } from "../../firmware/card/applet.ts";
import { Status } from "../../firmware/card/status.ts";
import { hex } from "../../firmware/codec/hex.ts";
import type { Probe } from "../../firmware/hardware.ts";

/**
 * Selected after a reset (section 3.1.1), and refuses everything. Without it, a command of class B0
 * would pass for the start of a chain, and get 9000.
 */
export class CardManager implements Applet {
  /** GlobalPlatform's issuer security domain. */
  readonly aid = hex("A0 00 00 01 51 00 00 00");
  readonly instructions = {};
  readonly handlesChaining = true;

  constructor(private readonly probe: Probe) {}

  select(): number {
    return Status.ok;
  }

  process(): number {
    this.probe.note(
      "the Avatar applet is not selected; a reset deselects it, so send SELECT first",
    );
    return Status.instructionNotSupported;
  }
}
