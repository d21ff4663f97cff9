import type { Probe } from "./hardware.ts";

/** A machine's states, each with the states it may enter next. */
export interface Chart<State extends string = string> {
  readonly name: string;
  readonly initial: State;
  readonly transitions: Readonly<Record<State, readonly State[]>>;
  /** The same table as a graph, which a transition can follow without looking a name up. */
  readonly start: Node<State>;
}

interface Node<State extends string> {
  readonly state: State;
  readonly successors: Node<State>[];
}

export type StateOf<Declared> = Declared extends Chart<infer State> ? State : never;

/** Declares a chart. A machine starts in the first state listed. */
export function defineChart<const State extends string>(
  name: string,
  transitions: Readonly<Record<State, readonly NoInfer<State>[]>>,
): Chart<State> {
  const states = Object.keys(transitions) as State[];
  const nodes = states.map((state): Node<State> => ({ state, successors: [] }));
  for (const { state, successors } of nodes) {
    successors.push(...transitions[state].map((next) => nodes[states.indexOf(next)]));
  }
  return Object.freeze({ name, initial: states[0], transitions, start: nodes[0] });
}

/** A state machine. The fields of a subclass are its variables. */
export abstract class Machine<State extends string = string> {
  private current: Node<State>;

  constructor(readonly chart: Chart<State>, protected readonly probe: Probe) {
    this.current = chart.start;
  }

  get state(): State {
    return this.current.state;
  }

  /** The only way to change state. A transition that the chart lacks is a bug in the firmware. */
  protected enter(next: State): void {
    const { state: previous, successors } = this.current;
    for (let index = 0; index < successors.length; index++) {
      if (successors[index].state !== next) continue;
      this.current = successors[index];
      return this.probe.transition(this.chart.name, previous, next);
    }
    throw new Error(`${this.chart.name}: illegal transition from ${previous} to ${next}`);
  }

  /** Enters `next` unless the machine is already there. */
  protected ensure(next: State): void {
    if (this.state !== next) this.enter(next);
  }
}
