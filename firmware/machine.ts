import type { Probe } from "./hardware.ts";

/** A machine's states, each with the states it may enter next. */
export interface Chart<State extends string = string> {
  readonly name: string;
  readonly initial: State;
  readonly transitions: Readonly<Record<State, readonly State[]>>;
}

export type StateOf<Declared> = Declared extends Chart<infer State> ? State : never;

/** Declares a chart. A machine starts in the first state listed. */
export function defineChart<const State extends string>(
  name: string,
  transitions: Readonly<Record<State, readonly NoInfer<State>[]>>,
): Chart<State> {
  const [initial] = Object.keys(transitions) as State[];
  return Object.freeze({ name, initial, transitions });
}

/** A state machine. The fields of a subclass are its variables. */
export abstract class Machine<State extends string = string> {
  private current: State;

  constructor(readonly chart: Chart<State>, protected readonly probe: Probe) {
    this.current = chart.initial;
  }

  get state(): State {
    return this.current;
  }

  /** The only way to change state. A transition that the chart lacks is a bug in the firmware. */
  protected enter(next: State): void {
    const previous = this.current;
    if (!this.chart.transitions[previous].includes(next)) {
      throw new Error(`${this.chart.name}: illegal transition from ${previous} to ${next}`);
    }
    this.current = next;
    this.probe.transition(this.chart.name, previous, next);
  }

  /** Enters `next` unless the machine is already there. */
  protected ensure(next: State): void {
    if (this.current !== next) this.enter(next);
  }
}
