/** The answer to every call of the EBM 2.1 JSON API. */

import type { JsonObject } from "../../../bus/net/api.ts";
import type { Refusal } from "../../sdc/protocol.ts";
import { ErrorCode } from "../protocol.ts";

export const ResultCode = {
  success: "000",
  nothingFound: "001",
  communication: "894",
  /** The API calls the VSDC "the client", since it is the authority's. */
  deviceFault: "899",
  header: "900",
  invalidDevice: "901",
  alreadyInstalled: "902",
  parameter: "910",
  noBody: "911",
  method: "912",
  outOfOrder: "922",
  duplicate: "994",
} as const;

type Code = typeof ResultCode[keyof typeof ResultCode];

const CODES_OF_ERRORS: Readonly<Record<number, Code | undefined>> = {
  [ErrorCode.wrongFormat]: ResultCode.parameter,
  [ErrorCode.wrongTaxRate]: ResultCode.parameter,
  [ErrorCode.notActivated]: ResultCode.invalidDevice,
  [ErrorCode.authentication]: ResultCode.invalidDevice,
  [ErrorCode.internet]: ResultCode.communication,
};

export class Result {
  constructor(
    readonly code: Code,
    readonly message: string,
    readonly data: JsonObject | null = null,
  ) {}
}

export function success(data?: JsonObject): Result {
  return new Result(ResultCode.success, "It is succeeded", data);
}

export function listing(name: string, list: readonly JsonObject[]): Result {
  if (list.length > 0) return success({ [name]: list });
  return new Result(ResultCode.nothingFound, "There is no search result");
}

export function badParameter(reason: string): Result {
  return new Result(ResultCode.parameter, reason);
}

export function resultOf({ code, reason }: Refusal): Result {
  return new Result(CODES_OF_ERRORS[code] ?? ResultCode.deviceFault, reason);
}

export function isError({ code }: Result): boolean {
  return code !== ResultCode.success && code !== ResultCode.nothingFound;
}
