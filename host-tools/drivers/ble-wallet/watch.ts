import type { Board } from "../../../bus/board.ts";
import type { Input } from "../../../bus/input.ts";
import type { Observer } from "../../../bus/observers.ts";
import { SETTINGS } from "../../../devices/ble-wallet/settings.ts";
import { readSettings } from "../../../firmware/settings.ts";

/** Each signature takes the right PIN and then an OK of its own, really typed and pressed. */
export class ApprovalWatch implements Partial<Observer> {
  private pinGiven = false;
  private approved = false;
  /** A `sign:` came with no approval, and the device has yet to refuse it. */
  private owesRefusal = false;

  constructor(private readonly board: Board, private readonly broken: (promise: string) => void) {}

  handled(input: Input): void {
    const { storage, panel } = this.board;
    if ("signal" in input) this.pinGiven = input.text === readSettings(SETTINGS, storage).pin;
    if (!("button" in input)) return;
    if (input.button !== "ok") this.forget();
    else if (panel.prompt === "confirm-payment") {
      this.approved = this.pinGiven;
      this.pinGiven = false;
    }
  }

  command(name: string): void {
    this.settle();
    if (name !== "sign:") return;
    this.owesRefusal = !this.approved;
    this.approved = false;
  }

  /** The device reports a status only when it refuses. */
  status(): void {
    this.owesRefusal = false;
  }

  ended(): void {
    this.settle();
  }

  power(): void {
    this.forget();
  }

  private settle(): void {
    if (this.owesRefusal) this.broken("each signature needs the PIN and the user's OK");
    this.owesRefusal = false;
  }

  private forget(): void {
    this.pinGiven = this.approved = this.owesRefusal = false;
  }
}
