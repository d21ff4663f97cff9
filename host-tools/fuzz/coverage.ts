import type { Probe } from "../../firmware/hardware.ts";
import type { Chart } from "../../firmware/machine.ts";

type Outcome = string | number;

/** Remembers each transition that was taken, and each status that each command has given. */
export class Coverage implements Omit<Probe, "note"> {
  /** Nested, so that the hot path builds no key. */
  private readonly machines = new Map<string, Map<string, Set<Outcome>>>();
  private readonly commands = new Map<string, Set<Outcome>>();
  private lastCommand = "";

  constructor(private readonly onNew: () => void) {}

  transition(machine: string, from: string, to: string): void {
    let states = this.machines.get(machine);
    if (states === undefined) this.machines.set(machine, states = new Map());
    this.add(states, from, to);
  }

  command(name: string): void {
    this.add(this.commands, this.lastCommand = name, "");
  }

  status(code: Outcome): void {
    this.add(this.commands, this.lastCommand, code);
  }

  /** Those of the charts' transitions that were never taken. */
  missing(charts: readonly Chart[]): string[] {
    return transitionsOf(charts)
      .filter(([machine, from, to]) => !this.machines.get(machine)?.get(from)?.has(to))
      .map(([machine, from, to]) => `${machine}: ${from} -> ${to}`);
  }

  private add(table: Map<string, Set<Outcome>>, key: string, outcome: Outcome): void {
    let outcomes = table.get(key);
    if (outcomes === undefined) table.set(key, outcomes = new Set());
    if (outcomes.has(outcome)) return;
    outcomes.add(outcome);
    this.onNew();
  }
}

export function transitionsOf(
  charts: readonly Chart[],
): [machine: string, from: string, to: string][] {
  return charts.flatMap(({ name, transitions }) =>
    Object.entries(transitions).flatMap(([from, successors]) =>
      successors.map((to): [string, string, string] => [name, from, to])
    )
  );
}
