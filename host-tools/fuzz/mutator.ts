import type { Action, Case } from "./case.ts";
import type { Dice } from "./dice.ts";
import { cardMovements, spoilAnswer } from "./far-ends.ts";
import { splice, tamper } from "./tamper.ts";
import type { FuzzTarget } from "./target.ts";

const MAX_STRETCH_ACTIONS = 24;
const MAX_CHANGES = 4;
const MAX_INPUT_BYTES = 128 * 1024;
/** Just over the time-outs that the protocols have. */
const WAITS = [0, 1, 6, 60, 600, 1100, 2100, 6000, 31_000, 61_000, 601_000];
/** One input in this many is left with its lengths and checksums wrong. */
const UNREPAIRED = 8;
const NOTHING = new Uint8Array();

/** Changes a few actions: their bytes, their order, their timing, and what happens between them. */
export class Mutator {
  private readonly interruptions: readonly Action[];

  /** It borrows from `corpus`, which may grow. */
  constructor(
    private readonly target: FuzzTarget,
    private readonly dice: Dice,
    private readonly corpus: readonly Case[],
  ) {
    const { buttons = {}, signals = {} } = target.device;
    this.interruptions = [
      { cycle: "power" },
      ...target.interruptions ?? [],
      ...cardMovements(target.device),
      ...WAITS.map((wait) => ({ wait })),
      ...Object.keys(buttons).map((button) => ({ button })),
      ...Object.keys(signals).map((signal) => ({ signal, text: "" })),
    ];
  }

  /** A way on from `start` in a case. Where that case ends, another takes over. */
  improvise(source: Case, start: number, stretches: number): Case {
    const { dice } = this;
    const actions: Action[] = [];
    for (let left = stretches; left > 0; left--) {
      if (start >= source.length) start = dice.below((source = dice.pick(this.corpus)).length);
      const stretch = source.slice(start, start += 1 + dice.below(MAX_STRETCH_ACTIONS));
      for (let changes = 1 + dice.below(MAX_CHANGES); changes > 0; changes--) this.change(stretch);
      actions.push(...stretch);
    }
    // A power cycle would throw away what a long session builds up in RAM.
    return stretches > 1 ? actions.filter((action) => !("cycle" in action)) : actions;
  }

  private change(actions: Action[]): void {
    const { dice } = this;
    const at = dice.below(actions.length);
    const action = actions.at(at) ?? this.borrow();
    switch (dice.below(12)) {
      case 0:
        return void actions.splice(at, 1);
      case 1:
        return void actions.splice(at, 0, action);
      case 2:
        return void actions.splice(dice.below(actions.length), 0, ...actions.splice(at, 1));
      case 3:
      case 4:
        return void actions.splice(dice.below(actions.length + 1), 0, this.borrow());
      case 5:
        return void actions.splice(
          dice.below(actions.length + 1),
          0,
          dice.pick(this.interruptions),
        );
      default:
        return void actions.splice(at, 1, ...this.alter(action));
    }
  }

  private alter(action: Action): Action[] {
    const { dice, target } = this;
    if ("signal" in action) {
      const at = dice.below(action.text.length + 1);
      const text = action.text.slice(0, at) + dice.pick("0a ,\n") +
        action.text.slice(at + dice.below(3));
      return [{ ...action, text }];
    }
    if ("answer" in action) {
      const spoilt = spoilAnswer(action, target.device.connectors[action.connector].link, dice);
      return dice.oneIn(4) ? [spoilt, dice.pick(this.interruptions)] : [spoilt];
    }
    if (!("send" in action)) return [dice.pick(this.interruptions)];
    const { send } = action;
    if (target.stream && dice.oneIn(8)) {
      const middle = dice.below(send.length);
      return [{ send: send.subarray(0, middle) }, { send: send.subarray(middle) }];
    }
    const donor = this.borrow();
    const changed = this.tamper(send, "send" in donor ? donor.send : NOTHING);
    if (changed.length > MAX_INPUT_BYTES) return [action];
    return [{ send: target.repair && !dice.oneIn(UNREPAIRED) ? target.repair(changed) : changed }];
  }

  private tamper(input: Uint8Array, donor: Uint8Array): Uint8Array {
    const { dice, target } = this;
    if (target.tamper) return target.tamper(input, dice, donor);
    const payload = tamper(this.payloadOf(input), dice, this.payloadOf(donor));
    const start = target.payloadOffset?.(input) ?? 0;
    return start === 0 ? payload : splice(input, start, Infinity, payload);
  }

  private payloadOf(input: Uint8Array): Uint8Array {
    return this.target.payloadOffset ? input.subarray(this.target.payloadOffset(input)) : input;
  }

  private borrow(): Action {
    return this.dice.pick(this.dice.pick(this.corpus)) ?? { wait: 0 };
  }
}
