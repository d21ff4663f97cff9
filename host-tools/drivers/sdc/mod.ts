import type { Driver } from "../driver.ts";
import { AUDITS } from "./audits.ts";
import { BOOK_OPERATIONS } from "./book/operations.ts";
import { COMMANDS } from "./commands.ts";
import { replyComplete } from "./line.ts";
import { sell } from "./selling.ts";

export const driver: Driver = {
  operations: { sell, ...BOOK_OPERATIONS, ...COMMANDS, ...AUDITS },
  loadExercise: () => import("./exercise.ts"),
  replyComplete,
};
