import { Failure, messageOf } from "../../firmware/errors.ts";

/** The operating system's reason alone, without the error number and call that Deno adds. */
export function reasonOf(error: unknown): string {
  const reason = messageOf(error).replace(/ \(os error \d+\).*/s, "");
  return reason.charAt(0).toLowerCase() + reason.slice(1);
}

/** Runs a system call; if it fails, says "cannot `action`" and why. */
export function attempt<Result>(action: string, call: () => Result): Result {
  try {
    return call();
  } catch (error) {
    throw failure(action, error);
  }
}

export function failure(action: string, error: unknown): Failure {
  return error instanceof Failure ? error : new Failure(`cannot ${action}: ${reasonOf(error)}`);
}
