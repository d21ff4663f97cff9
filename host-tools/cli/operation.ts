import { parseFields } from "../../firmware/fields.ts";
import { choose } from "../../firmware/suggest.ts";
import type { Operations } from "../drivers/driver.ts";
import type { Arguments } from "./arguments.ts";
import { printFacts } from "./facts.ts";
import { parseAssignments } from "./options.ts";
import { print } from "./terminal.ts";

/**
 * Checks `OPERATION [K=V]...`, the operands after the first, before anything is opened. The
 * function it gives performs the operation and prints the result.
 */
export function prepareOperation<Context>(
  operations: Operations<Context>,
  given: Arguments,
): (context: Context) => Promise<void> {
  const [, name, ...assignments] = given.operands;
  const operation = choose("operation", name, operations);
  const values = parseFields("argument", operation.parameters, parseAssignments(assignments));
  return async (context) => {
    const result = await operation.run(context, values);
    if (operation.render && !given.has("json")) print(operation.render(result).trimEnd());
    else printFacts(result, given.has("json"));
  };
}
