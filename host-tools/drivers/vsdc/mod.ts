import type { Driver } from "../driver.ts";
import { BOOK_OPERATIONS } from "../sdc/book/operations.ts";
import { post } from "./json-till.ts";
import { XML_OPERATIONS } from "./operations.ts";

export const driver: Driver = {
  operations: { ...XML_OPERATIONS, post, ...BOOK_OPERATIONS },
  loadExercise: () => import("./exercise.ts"),
};
