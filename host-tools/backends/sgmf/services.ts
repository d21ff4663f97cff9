/** Which handler serves each request of a terminal, and in which of its states. */

import { type BusId, CODE } from "../../../devices/sgmf/protocol/codes.ts";
import { type Exchange, type Outcome, Refusal, textOf } from "./exchange.ts";
import { receive, retrieve } from "./invoices.ts";
import { allocate, takeBack } from "./ranges.ts";
import { activate, inform, offerUpdate } from "./registration.ts";
import { LOCKED, monitor, noteAlarm, recover, tellAddress, tellTime } from "./supervision.ts";
import type { Terminal } from "./terminal.ts";

interface Service {
  readonly handle: (exchange: Exchange) => Outcome;
  readonly states: readonly Terminal["state"][];
  /** So that nothing issued is ever lost, these serve a disabled taxpayer too. */
  readonly evenIfDisabled?: true;
}

const ACTIVE = ["active"] as const;
const UNLOCKED = [...ACTIVE, "released"] as const;
const INITIALISED = [...UNLOCKED, "locked"] as const;

const SERVICES: Readonly<Record<Exclude<BusId, "R-R-01">, Service>> = {
  "R-R-02": { handle: inform, states: ["registering", ...ACTIVE] },
  "R-R-03": { handle: activate, states: ["registering", ...ACTIVE] },
  "INFO-MODI-R": { handle: inform, states: UNLOCKED },
  "INVOICE-APP-R": { handle: allocate, states: ACTIVE },
  "INVOICE-REPORT-R": { handle: receive, states: INITIALISED, evenIfDisabled: true },
  "INVOICE-RETRIEVE-R": { handle: retrieve, states: ACTIVE },
  "INVOICE-RETURN-R": { handle: takeBack, states: INITIALISED, evenIfDisabled: true },
  "SYS-TIME-R": { handle: tellTime, states: ["registering", ...INITIALISED] },
  "UPDATE-IP-R": { handle: tellAddress, states: INITIALISED },
  "UPDATE-APP-R": { handle: offerUpdate, states: UNLOCKED },
  "MONITOR-R": { handle: monitor, states: INITIALISED },
  "ALARM-R": { handle: noteAlarm, states: INITIALISED, evenIfDisabled: true },
  "RECOVER-R": { handle: recover, states: UNLOCKED },
};

export function serve(busId: keyof typeof SERVICES, request: Omit<Exchange, "decisions">): Outcome {
  const { handle, states, evenIfDisabled } = SERVICES[busId];
  const { ledger, terminal, content, now } = request;
  const decisions = ledger.decisions(terminal.id);
  if (textOf(content.id)?.padStart(terminal.id.length, "0") !== terminal.id) {
    throw new Refusal(CODE.invalidTerminal, "id must be the same as the envelope's device");
  }
  if (decisions.disabled && !evenIfDisabled) {
    throw new Refusal(CODE.taxpayerDisabled, "the taxpayer is disabled");
  }
  if (!states.includes(terminal.state)) {
    if (terminal.state !== "registering") throw new Refusal(CODE.locked, LOCKED);
    throw new Refusal(CODE.notActivated, "initialisation has not ended with R-R-03");
  }
  const outcome = handle({ ...request, decisions });
  ledger.save({ ...terminal, lastSeen: now });
  return outcome;
}
