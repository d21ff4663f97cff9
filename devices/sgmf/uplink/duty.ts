import type { Malformed } from "../../../firmware/codec/malformed.ts";
import type { Shape } from "../../../firmware/codec/shape.ts";
import type { Hardware } from "../../../firmware/hardware.ts";
import type { StorageReader } from "../../../firmware/storage.ts";
import type { Stage } from "../memory.ts";
import { type BusId, CODE } from "../protocol/codes.ts";
import type { Answer } from "../protocol/messages.ts";
import type { StoredSettings } from "../settings.ts";

export interface Context {
  readonly hardware: Hardware;
  readonly settings: StoredSettings;
}

/** One kind of exchange with the SGMF. Unless it is settled, it is tried again. */
export interface Duty<Content = unknown> {
  readonly busId: BusId;
  /** For a step of the initialisation, the stage that it ends. No other duty runs then. */
  readonly stage?: Stage;
  /** Whether something stored is waiting for it. */
  needed?(storage: StorageReader): boolean;
  /** For one that is done at power-on, the milliseconds until each next time. */
  interval?(settings: StoredSettings): number;
  /** The request's members, beside the terminal's id. */
  content?(context: Context): object;
  /** The codes that mean success too. */
  readonly also?: readonly string[];
  /** What a successful answer must hold. */
  readonly shape?: Shape;
  /** Settles it, or says why the answer will not do and changes nothing. */
  succeeded(context: Context, answer: Content): Malformed | void;
  /** Settles it when the SGMF refuses what the request says, which no second try would change. */
  rejected?(context: Context, answer: Answer): void;
}

/** The return codes that are about a request's content, rather than the terminal or the server. */
export const REJECTIONS: readonly string[] = [
  CODE.invalidData,
  CODE.unknownInvoiceType,
  CODE.unknownInvoiceCode,
  CODE.duplicateNumber,
  CODE.unknownNumber,
  CODE.missingInvoiceType,
  CODE.unknownOriginal,
  CODE.invalidCodeOrNumber,
  CODE.unknownRange,
  CODE.rangeReturned,
  CODE.invalidDate,
  CODE.invalidAlarmLevel,
  CODE.missingAlarmLevel,
  CODE.foreignInvoice,
  CODE.alreadyCorrected,
  CODE.unknownInvoice,
];

export function describeAnswer({ code, desc }: Answer): string {
  return `the SGMF answers ${code}: ${desc}`;
}
