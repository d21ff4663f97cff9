/** A stand-in: the vendor's image format is secret, so an upload is only checked for gaps. */

import type { Commands, Context, Outcome } from "../command.ts";
import { Refusal } from "../errors.ts";
import { BOOT_MODE } from "../memory.ts";
import { MAX_UINT32 } from "../message.ts";
import { readBlock } from "./block.ts";

export const BOOTLOADER_COMMANDS: Commands = {
  BootWrite: { access: "anyone", run: writeFirmware },
  BootCheckFirmware: { access: "anyone", run: checkFirmware },
  ExitBoot: { access: "anyone", run: exitBoot },
};

function writeFirmware({ session, request }: Context): Outcome {
  const block = readBlock(request, MAX_UINT32);
  if (block instanceof Refusal) return block;
  const { upload } = session;
  const isFirst = upload === undefined || block.start === 0;
  session.upload = { end: block.end, whole: isFirst || upload.whole && block.start <= upload.end };
  return result(true);
}

function checkFirmware({ session }: Context): Outcome {
  return result(session.upload?.whole ?? true);
}

function exitBoot({ hardware, session }: Context): Outcome {
  BOOT_MODE.remove(hardware.storage);
  session.restartSoon();
  return {};
}

/** The vendor's client wants a string. */
function result(succeeded: boolean): Outcome {
  return { Result: String(succeeded) };
}
