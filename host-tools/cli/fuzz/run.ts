/** What the three modes of `solderless fuzz` have in common. */

import { integer } from "../../../firmware/fields.ts";
import type { Arguments } from "../arguments.ts";
import { onStopSignal } from "../lifetime.ts";
import { SEED } from "../options.ts";
import { SHARD, type Shard, WHOLE } from "../shard.ts";
import { complain, showStatus } from "../terminal.ts";

const USUAL_SECONDS = 10;
/** How often a log gets the line that a terminal has all the time. */
const LOG_MILLISECONDS = 5000;

export class FuzzRun {
  readonly seed: string;
  /** The folder for what is found. */
  readonly findings: string;
  readonly shard: Shard;
  /** It ends at whichever comes first. */
  readonly limits: { readonly seconds: number; readonly inputs: number };
  private readonly stop = new AbortController();
  readonly interruption = this.stop.signal;
  private lastLogged = performance.now();

  constructor(given: Arguments) {
    this.seed = given.value("seed", SEED) ?? `${crypto.getRandomValues(new Uint32Array(1))[0]}`;
    this.findings = given.text("findings") ?? "findings";
    this.shard = given.value("shard", SHARD) ?? WHOLE;
    const inputs = given.value("inputs", integer(1, Number.MAX_SAFE_INTEGER));
    const seconds = given.value("seconds", integer(0, 2 ** 31));
    this.limits = {
      seconds: seconds ?? (inputs ? Infinity : USUAL_SECONDS),
      inputs: inputs ?? Infinity,
    };
    onStopSignal(() => this.interrupt());
  }

  get interrupted(): boolean {
    return this.interruption.aborted;
  }

  showProgress(text: string): void {
    if (Deno.stderr.isTerminal()) return showStatus(text);
    if (performance.now() - this.lastLogged < LOG_MILLISECONDS) return;
    this.lastLogged = performance.now();
    complain(text);
  }

  /** The first signal ends the run with its report, and the second ends it at once. */
  private interrupt(): void {
    if (this.interrupted) Deno.exit(1);
    this.stop.abort();
    showStatus("");
    complain("interrupted; finishing what is under way");
  }
}
