import { Cell } from "../../../firmware/cell.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { quote } from "../../../firmware/suggest.ts";
import type { JsonObject } from "../../../bus/net/api.ts";
import type { ReceiptType } from "../../sdc/receipt.ts";
import { proofOf } from "../authentication.ts";
import type { Books } from "../books.ts";
import { receivedRows } from "../inbox.ts";
import { Table } from "../table.ts";
import type { Endpoints, Request } from "./endpoint.ts";
import { required, text } from "./members.ts";
import { Result, ResultCode, success } from "./result.ts";

const HEAD_OFFICE = "00";
const CMC_KEY_CHARACTERS = 32;

/** The `dvcSrlNo` that the till gave. */
const INSTALLATION = new Cell<string>("installation");
const HIGHEST = new Table<number>("highest-invoices");

export const INITIALISATION: Endpoints = {
  "/initializer/selectInitInfo": {
    head: { dvcSrlNo: required(text(100)) },
    activates: true,
    serve: initialise,
  },
};

/** A stand-in for the code that the authority assigns: this API's tills send none of their own. */
export function machineCode({ memory }: Books): string {
  return `WIS01${memory.contents.identity.serial.slice(-6)}`;
}

export function recordInvoice(
  { memory }: Books,
  series: ReceiptType | "purchase",
  number: number,
): void {
  if (number > (HIGHEST.find(memory, series) ?? -1)) HIGHEST.save(memory, series, number);
}

function initialise({ head }: Request, books: Books): Result {
  const { storage } = books.memory;
  const installed = INSTALLATION.read(storage);
  if (installed !== undefined) {
    const reason = `this device is already installed, as ${quote(installed)}`;
    return new Result(ResultCode.alreadyInstalled, reason);
  }
  INSTALLATION.write(storage, head.dvcSrlNo);
  books.activate();
  return success({ info: { ...ownerInfo(books), ...deviceInfo(books) } });
}

function ownerInfo({ memory, branch }: Books): JsonObject {
  const { tin } = memory.contents.identity;
  const taxpayer = receivedRows(memory, "RECV_TAXPAYER").find((row) => row.tin === tin);
  return {
    tin,
    taxprNm: `Taxpayer ${tin}`,
    bsnsActv: taxpayer?.bizCnd ?? null,
    bhfId: branch,
    bhfNm: `Branch ${branch}`,
    bhfOpenDt: null,
    prvncNm: taxpayer?.province ?? null,
    dstrtNm: taxpayer?.district ?? null,
    sctrNm: taxpayer?.sector ?? null,
    locDesc: taxpayer?.locDc ?? null,
    hqYn: branch === HEAD_OFFICE ? "Y" : "N",
    mgrNm: null,
    mgrTelNo: null,
    mgrEmail: null,
  };
}

/** The signing keys stay in the device. Clients insist on a `cmcKey`, so they get a stand-in. */
function deviceInfo(books: Books): JsonObject {
  const { identity, keys, ledger } = books.memory.contents;
  const highest = (series: string): number => HIGHEST.find(books.memory, series) ?? 0;
  return {
    sdcId: identity.serial,
    mrcNo: machineCode(books),
    dvcId: `${identity.tin}${books.branch}00001`,
    intrlKey: null,
    signKey: null,
    cmcKey: proofOf(keys.key, encodeUtf8("cmcKey")).slice(0, CMC_KEY_CHARACTERS),
    lastPchsInvcNo: highest("purchase"),
    lastSaleRcptNo: ledger.totals.byType.N,
    lastInvcNo: highest("N"),
    lastSaleInvcNo: highest("N"),
    lastTrainInvcNo: highest("T"),
    lastProfrmInvcNo: highest("P"),
    lastCopyInvcNo: highest("C"),
  };
}
