import { reasonOf } from "../system/errors.ts";
import { complain } from "./terminal.ts";

export const STOP_SIGNALS: readonly Deno.Signal[] = Deno.build.os === "windows"
  ? ["SIGINT", "SIGBREAK"]
  : ["SIGINT", "SIGTERM", "SIGHUP"];

/** As a shell reports them. */
const EXIT_NOT_EXECUTABLE = 126;
const EXIT_NOT_FOUND = 127;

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
    for (const signal of STOP_SIGNALS) Deno.addSignalListener(signal, () => this.stop(signal));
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
