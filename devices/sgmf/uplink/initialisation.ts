/** 4.4.3 and 4.4.4. Each step is stored with its answer, so a power cut repeats only that step. */

import { Malformed } from "../../../firmware/codec/malformed.ts";
import { IDENTITY, SOFTWARE_VERSION, STAGE } from "../memory.ts";
import { PROFILE, profileOf } from "../profile.ts";
import { CODE } from "../protocol/codes.ts";
import type { Credentials, FiscalInformation, Registration } from "../protocol/messages.ts";
import { decodeSecret } from "../protocol/secret.ts";
import { CREDENTIALS, INFORMATION } from "./answers.ts";
import type { Context, Duty } from "./duty.ts";
import { allowedUrl } from "./servers.ts";

const TERMINAL_ID_DIGITS = 12;

export const REQUEST_KEY: Duty<Credentials> = {
  busId: "R-R-01",
  stage: "blank",
  content: ({ settings }): Registration => ({
    license: settings.license!,
    "sw_version": SOFTWARE_VERSION,
    manufacture: "Solderless",
    model: "sgmf",
  }),
  shape: CREDENTIALS,
  succeeded({ hardware: { storage } }, { id, secret }): Malformed | void {
    const key = decodeSecret(secret);
    if (key === undefined) return new Malformed("answer.secret must be an RSA key in PKCS #8");
    // The specification makes the id a number, which would lose its leading zeros.
    const terminalId = String(id).padStart(TERMINAL_ID_DIGITS, "0");
    IDENTITY.write(storage, { terminalId, secret, key });
    STAGE.write(storage, "keyed");
  },
};

export const REQUEST_INFORMATION: Duty<FiscalInformation> = {
  busId: "R-R-02",
  stage: "keyed",
  shape: INFORMATION,
  succeeded(context, information) {
    adopt(context, information);
    STAGE.write(context.hardware.storage, "informed");
  },
};

export const CONFIRM: Duty = {
  busId: "R-R-03",
  stage: "informed",
  // The answer to an earlier try was lost.
  also: [CODE.alreadyRegistered],
  succeeded: ({ hardware }) => STAGE.write(hardware.storage, "operational"),
};

export const UPDATE_INFORMATION: Duty<FiscalInformation> = {
  busId: "INFO-MODI-R",
  shape: INFORMATION,
  succeeded: adopt,
};

function adopt({ hardware, settings }: Context, information: FiscalInformation): void {
  const profile = profileOf(information);
  PROFILE.write(hardware.storage, profile);
  for (const { ip, port } of profile.backups.filter((backup) => !allowedUrl(settings, backup))) {
    hardware.probe.note(`the backup server ${ip}:${port} is not in allow-servers, so is not used`);
  }
}
