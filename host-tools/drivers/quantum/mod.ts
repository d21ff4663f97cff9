import { Assembler } from "../../../bus/usb/hid/connector.ts";
import { REPORT_BYTES } from "../../../bus/usb/hid/packet.ts";
import type { Driver } from "../driver.ts";
import { PASSWORD_OPERATIONS } from "./passwords.ts";
import { SYSTEM_OPERATIONS } from "./system.ts";
import { TRANSFER_OPERATIONS } from "./transfers.ts";
import { WALLET_OPERATIONS } from "./wallets.ts";

/** Whether the reports so far hold a whole message. */
function replyComplete(reply: Uint8Array): boolean {
  const assembler = new Assembler();
  for (let end = REPORT_BYTES; end <= reply.length; end += REPORT_BYTES) {
    if (assembler.take(reply.subarray(end - REPORT_BYTES, end))) return true;
  }
  return false;
}

export const driver: Driver = {
  operations: {
    ...SYSTEM_OPERATIONS,
    ...WALLET_OPERATIONS,
    ...PASSWORD_OPERATIONS,
    ...TRANSFER_OPERATIONS,
  },
  loadExercise: () => import("./exercise.ts"),
  replyComplete,
};
