/**
 * The vocabulary of the "Technical Specification for CIS/SDC", version 1.20. Section numbers in
 * this folder are those of its SDC part.
 */

export const SOFTWARE_VERSION = "1.0";
export const HARDWARE_VERSION = "1.0";

/** 19.10. */
export const Command = {
  receiptData: 0xc6,
  signature: 0xc7,
  response: 0xc8,
  counters: 0xc9,
  identity: 0xe5,
  status: 0xe7,
  dateAndTime: 0x3e,
  journalLine: 0xee,
  writeParameter: 0xdd,
  readParameter: 0xd0,
  activate: 0xaa,
} as const;

export const COMMAND_NAMES: Readonly<Record<number, string | undefined>> = {
  [Command.receiptData]: "receipt data",
  [Command.signature]: "signature",
  [Command.response]: "response",
  [Command.counters]: "counters",
  [Command.identity]: "identity",
  [Command.status]: "status",
  [Command.dateAndTime]: "date and time",
  [Command.journalLine]: "journal line",
  [Command.writeParameter]: "write parameter",
  [Command.readParameter]: "read parameter",
  [Command.activate]: "activate",
};

/** 19.9.3. Of two errors, the lower code is the one to report. */
export const ErrorCode = {
  none: 0,
  memoryFull: 11,
  dataCorrupted: 12,
  memoryError: 13,
  clockError: 20,
  wrongCommand: 30,
  wrongFormat: 31,
  wrongTin: 32,
  wrongTaxRate: 33,
  wrongReceiptNumber: 34,
  notActivated: 40,
  alreadyActivated: 41,
  simError: 90,
  modemError: 91,
  needsService: 99,
} as const;

export const ERROR_TEXTS: Readonly<Record<number, string | undefined>> = {
  [ErrorCode.none]: "no error",
  [ErrorCode.memoryFull]: "internal memory full",
  [ErrorCode.dataCorrupted]: "internal data corrupted",
  [ErrorCode.memoryError]: "internal memory error",
  [ErrorCode.clockError]: "real-time clock error",
  [ErrorCode.wrongCommand]: "wrong command code",
  [ErrorCode.wrongFormat]: "wrong data format",
  [ErrorCode.wrongTin]: "wrong TIN",
  [ErrorCode.wrongTaxRate]: "wrong tax rate",
  [ErrorCode.wrongReceiptNumber]: "invalid receipt number",
  [ErrorCode.notActivated]: "SDC not activated",
  [ErrorCode.alreadyActivated]: "SDC already activated",
  [ErrorCode.simError]: "SIM card error",
  [ErrorCode.modemError]: "GPRS modem error",
  [ErrorCode.needsService]: "hardware intervention is necessary",
};

/** 19.9.4. */
export const Warning = { none: 0, over90Percent: 1, over95Percent: 2 } as const;

export const WARNING_TEXTS: Readonly<Record<number, string | undefined>> = {
  [Warning.none]: "no warning",
  [Warning.over90Percent]: "internal memory over 90% full",
  [Warning.over95Percent]: "internal memory over 95% full",
};

/** A command's answer when it fails: the code for the host, and the reason for its author. */
export class Refusal {
  constructor(readonly code: number, readonly reason: string) {}
}
