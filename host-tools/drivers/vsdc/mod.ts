import type { Driver } from "../driver.ts";
import { XML_OPERATIONS } from "./operations.ts";

export const driver: Driver = {
  operations: { ...XML_OPERATIONS },
  loadExercise: () => import("./exercise.ts"),
};
