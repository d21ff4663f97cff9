import { TETHER_VARIABLE } from "../library/tether.ts";
import { reasonOf } from "../system/errors.ts";
import { complain } from "./terminal.ts";

const STOP_SIGNALS: readonly Deno.Signal[] = Deno.build.os === "windows"
  ? ["SIGINT", "SIGBREAK"]
  : ["SIGINT", "SIGTERM", "SIGHUP"];

/** A terminal's Ctrl-C comes again this soon from a launcher, such as ours or npx. */
const ECHO_MILLISECONDS = 500;

/** As a shell reports them. */
const EXIT_NOT_EXECUTABLE = 126;
const EXIT_NOT_FOUND = 127;

/** Calls `stop` once for each time that somebody asks this process to stop. */
export function onStopSignal(stop: (signal: Deno.Signal) => void): void {
  for (const signal of STOP_SIGNALS) {
    let last = -Infinity;
    Deno.addSignalListener(signal, () => {
      if (performance.now() - last < ECHO_MILLISECONDS) return;
      last = performance.now();
      stop(signal);
    });
  }
}

/**
 * How long a server lives: until it is told to stop, or as long as the program it wraps. Make it
 * before opening anything, so that an early Ctrl-C also gets a clean stop.
 */
export class Lifetime {
  private readonly stopped = Promise.withResolvers<number>();
  /** A rig changes ours, and the program should start where the user did. */
  private readonly folder = Deno.cwd();
  private signals = 0;
  private child: Deno.ChildProcess | undefined;

  constructor(private readonly program: readonly string[] | undefined) {
    onStopSignal((signal) => this.stop(signal));
    if (Deno.env.has(TETHER_VARIABLE)) {
      const stop = (): void => this.stop();
      Deno.stdin.readable.pipeTo(new WritableStream()).then(stop, stop);
    }
  }

  /** Waits for the end and gives the exit status. The program gets `environment` on top of ours. */
  async run(environment: Record<string, string>): Promise<number> {
    if (this.program === undefined) return await this.stopped.promise;
    if (this.signals > 0) return 1;
    const [name, ...args] = this.program;
    try {
      this.child = new Deno.Command(name, { args, env: environment, cwd: this.folder }).spawn();
    } catch (error) {
      const missing = error instanceof Deno.errors.NotFound;
      complain(`cannot run ${name}: ${missing ? "no such program" : reasonOf(error)}`);
      return missing ? EXIT_NOT_FOUND : EXIT_NOT_EXECUTABLE;
    }
    const { code } = await this.child.status;
    this.child = undefined;
    return code;
  }

  /** The program is passed the first signal, and killed at the second. */
  stop(signal: Deno.Signal = "SIGTERM"): void {
    this.child?.kill(this.signals > 0 ? "SIGKILL" : signal);
    this.signals++;
    this.stopped.resolve(0);
  }
}
