/** The status and error codes that a till is given. */

export const Code = {
  fine: "0000",
  pinAccepted: "0100",
  online: "0210",
  offline: "0220",
  storageNearlyFull: "1100",
  noCard: "1300",
  auditNeeded: "1400",
  pinNeeded: "1500",
  other: "1999",
  wrongPin: "2100",
  cardLocked: "2110",
  elementLocked: "2210",
  elementUnreachable: "2220",
  protocolMismatch: "2230",
  unknownLabel: "2310",
  notConfigured: "2400",
  missing: "2800",
  tooLong: "2801",
  tooShort: "2802",
  wrongLength: "2803",
  outOfRange: "2804",
  badValue: "2805",
  badFormat: "2806",
  listTooShort: "2807",
  listTooLong: "2808",
} as const;

export type Code = typeof Code[keyof typeof Code];

/** One thing that stands in the way of a request. */
export interface Fault {
  readonly code: Code;
  /** Such as `items[0].labels[0]`. It is empty when the fault is not in a field. */
  readonly property: string;
  /** For people. The protocol has no place for it, so it becomes a note. */
  readonly reason: string;
}

export class Refusal {
  /** There is at least one. */
  constructor(readonly faults: readonly Fault[]) {}

  get code(): Code {
    return this.faults[0].code;
  }
}

export function refuse(code: Code, reason: string, property = ""): Refusal {
  return new Refusal([{ code, property, reason }]);
}
