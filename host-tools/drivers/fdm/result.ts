import type { FdmReference } from "../../../devices/fdm/inputs.ts";
import { drawQrCode } from "../qr-code.ts";
import { describeMessage, type Message } from "./client.ts";

const COLUMN_WIDTH = 10;

interface VatItem {
  readonly label: string;
  readonly rate: number;
  readonly taxableAmount: number;
  readonly vatAmount: number;
  readonly totalAmount: number;
}

/** The part of a mutation's result that a person reads. */
export interface SignResult {
  readonly eventOperation: string;
  readonly posFiscalTicketNo: number;
  readonly fdmRef: FdmReference;
  readonly digitalSignature: string;
  readonly shortSignature: string | null;
  readonly verificationUrl: string | null;
  readonly vatCalc: readonly VatItem[] | null;
  readonly warnings: readonly Message[] | null;
  readonly informations: readonly Message[] | null;
  readonly footer: readonly string[];
}

export function renderResult(result: SignResult): string {
  const { fdmId, fdmDateTime, eventLabel, eventCounter, totalCounter } = result.fdmRef;
  const { shortSignature, verificationUrl, vatCalc, warnings, informations } = result;
  const paragraphs = [
    [
      `${result.eventOperation}, ticket ${result.posFiscalTicketNo}`,
      `${fdmId} ${fdmDateTime} ${eventLabel} ${eventCounter}/${totalCounter}`,
      `signature: ${result.digitalSignature}`,
      ...shortSignature ? [`short signature: ${shortSignature}`] : [],
    ],
    vatCalc?.length ? [row("VAT", "rate", "base", "tax", "total"), ...vatCalc.map(vatRow)] : [],
    verificationUrl ? [drawQrCode(verificationUrl), verificationUrl] : [],
    result.footer,
    (warnings ?? []).map((message) => `warning ${describeMessage(message)}`),
    (informations ?? []).map(describeMessage),
  ];
  return paragraphs.map((lines) => lines.join("\n")).filter(Boolean).join("\n\n");
}

function vatRow({ label, rate, taxableAmount, vatAmount, totalAmount }: VatItem): string {
  const amounts = [taxableAmount, vatAmount, totalAmount].map((amount) => amount.toFixed(2));
  return row(label, `${rate}%`, ...amounts);
}

function row(label: string, ...cells: string[]): string {
  return [label.padEnd("VAT".length), ...cells.map((cell) => cell.padStart(COLUMN_WIDTH))].join(
    " ",
  );
}
