/** A PIV client. Its operations import nothing from the firmware, so that each checks the other. */

import type { Driver } from "../driver.ts";
import { DATA_OPERATIONS } from "./data-operations.ts";
import { KEY_OPERATIONS } from "./key-operations.ts";
import { SECRET_OPERATIONS } from "./secret-operations.ts";

export const driver: Driver = {
  operations: { ...DATA_OPERATIONS, ...KEY_OPERATIONS, ...SECRET_OPERATIONS },
  loadExercise: () => import("./exercise.ts"),
};
