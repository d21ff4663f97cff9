/** A launcher that is killed outright passes nothing on, so Deno looks for it and stops by itself. */

const LOOK_EVERY_MILLISECONDS = 1000;

const launcher = Number(Deno.env.get("SOLDERLESS_LAUNCHER"));
Deno.env.delete("SOLDERLESS_LAUNCHER");

// The signal repeats, so a wrapped command that ignores the first is killed at the second.
if (launcher > 0) {
  Deno.unrefTimer(setInterval(() => {
    if (Deno.ppid !== launcher) Deno.kill(Deno.pid, "SIGTERM");
  }, LOOK_EVERY_MILLISECONDS));
}
