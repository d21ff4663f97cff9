import type { Driver } from "../driver.ts";
import { AUDITS } from "./audits.ts";
import { COMMANDS } from "./commands.ts";
import { replyComplete } from "./line.ts";
import { sell } from "./selling.ts";

export const driver: Driver = {
  operations: { sell, ...COMMANDS, ...AUDITS },
  loadExercise: () => import("./exercise.ts"),
  replyComplete,
};
