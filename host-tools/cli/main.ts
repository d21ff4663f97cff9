import { Failure, UsageError } from "../../firmware/errors.ts";
import { chooseName } from "../../firmware/suggest.ts";
import { parseArguments } from "./arguments.ts";
import { COMMANDS } from "./commands/mod.ts";
import { complain, print } from "./terminal.ts";

const EXIT = { success: 0, failure: 1, usage: 2 };

async function main([first, ...rest]: string[]): Promise<number> {
  if (first === "--version") return show((await import("./help.ts")).version());
  if (first === "help" && rest.length > 0) return await main([rest[0], "--help"]);
  if (first === undefined || ["help", "--help", "-h"].includes(first)) {
    return show((await import("./help.ts")).overview());
  }
  const name = chooseName("command", first, Object.keys(COMMANDS));
  const { command } = await COMMANDS[name].load();
  const given = parseArguments(name, command, rest);
  if (given === "help") return show((await import("./help.ts")).commandHelp(name, command));
  return await command.run(given) ?? EXIT.success;
}

function show(text: string): number {
  print(text);
  return EXIT.success;
}

// Past a file size limit, a write should fail like any other instead of ending the process.
if (Deno.build.os !== "windows") Deno.addSignalListener("SIGXFSZ", () => {});

try {
  Deno.exit(await main(Deno.args));
} catch (error) {
  // Anything else is our bug, and keeps its stack trace.
  if (!(error instanceof Failure)) throw error;
  complain(error.message);
  Deno.exit(error instanceof UsageError ? EXIT.usage : EXIT.failure);
}
