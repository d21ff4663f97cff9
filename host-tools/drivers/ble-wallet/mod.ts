import type { Driver } from "../driver.ts";
import { ACCOUNT_OPERATIONS } from "./accounts.ts";
import { BACKUP_OPERATIONS } from "./backup-operations.ts";
import { replyComplete } from "./line.ts";
import { PAIRING_OPERATIONS } from "./pairing.ts";
import { SIGNING_OPERATIONS } from "./signing.ts";
import { TRANSFER_OPERATIONS } from "./transfers.ts";

export const driver: Driver = {
  operations: {
    ...PAIRING_OPERATIONS,
    ...ACCOUNT_OPERATIONS,
    ...SIGNING_OPERATIONS,
    ...TRANSFER_OPERATIONS,
    ...BACKUP_OPERATIONS,
  },
  loadExercise: () => import("./exercise.ts"),
  replyComplete,
};
