import type { Hardware } from "../../firmware/hardware.ts";
import { Machine } from "../../firmware/machine.ts";
import { type Answer, answerCell, fingerprintOf, type KeptAnswer } from "./answers.ts";
import { appendEvent } from "./buffer.ts";
import { Refusal, type WarningCode } from "./codes.ts";
import { countEvent } from "./counters.ts";
import { signEvent, type Stamp, type TillEvent } from "./event.ts";
import { assess, type Health, MODULE_CHART, type ModuleState } from "./health.ts";
import { IDENTITY, type Identity, SOFTWARE_VERSION } from "./identity.ts";
import type { EventInput } from "./inputs.ts";
import type { Parameters } from "./parameters.ts";
import type { StoredSettings } from "./settings.ts";
import { calculateVat, ratesOn, type VatCalcItem } from "./vat.ts";

export const LEDS = ["ready", "warning", "error"] as const;

const STATE_REFUSALS: Readonly<Record<ModuleState, Refusal | undefined>> = {
  uninitialised: new Refusal("FDM_NOT_OPERATIONAL", "the cloud service has yet to initialise it"),
  operational: undefined,
  "buffer-full": new Refusal("BUFFER_FULL", "the cloud service must take its events first"),
  locked: new Refusal("FDM_LOCKED", "only the authority can unlock it"),
};

export interface ModuleOwner {
  eventStored(): void;
}

/** The fiscal part: it decides whether to sign, and then counts, signs and stores. */
export class Module extends Machine<ModuleState> {
  readonly identity: Identity;
  /** As of the last `review`. */
  health: Health;

  constructor(
    private readonly hardware: Hardware,
    private readonly settings: StoredSettings,
    private readonly owner: ModuleOwner,
  ) {
    super(MODULE_CHART, hardware.probe);
    this.identity = IDENTITY.require(hardware.storage);
    this.health = this.review();
  }

  /** Brings the state and the LEDs in line with storage and the clock. */
  review(parameters?: Parameters): Health {
    const { storage, clock, panel } = this.hardware;
    const health = this.health = assess(storage, this.settings, clock.now, parameters);
    this.ensure(health.state);
    panel.setLed("ready", this.obstacle === undefined);
    panel.setLed("warning", health.warnings.length > 0);
    panel.setLed("error", this.obstacle !== undefined);
    return health;
  }

  /** What keeps the module from signing any new event. */
  get obstacle(): Refusal | undefined {
    const { error } = this.settings;
    if (error === "none") return STATE_REFUSALS[this.state];
    return new Refusal(error, `the module runs with the setting error=${error}`);
  }

  get fdmDateTime(): string {
    return new Date(this.hardware.clock.now).toISOString();
  }

  /** A duplicate is answered in any state: the lost answer may be the one that filled the buffer. */
  sign(event: TillEvent): Answer | Refusal {
    const { storage } = this.hardware;
    const cell = answerCell(event);
    const fingerprint = fingerprintOf(event);
    const kept = cell.read(storage);
    if (kept !== undefined) return this.repeat(kept, fingerprint);
    const answer = this.obstacle ?? checkTill(event.data, this.health.parameters) ??
      this.record(event);
    if (!(answer instanceof Refusal)) cell.write(storage, { fingerprint, answer });
    return answer;
  }

  private repeat({ answer, fingerprint }: KeptAnswer, offered: string): Answer | Refusal {
    const earlier = `event ${answer.fdmRef.totalCounter}`;
    if (offered !== fingerprint) {
      const key = "posId, posDateTime, terminalId, eventLabel and posFiscalTicketNo";
      const reason = `${earlier} has the same ${key}, but other content`;
      return new Refusal("INVALID_REQUEST", reason, "posFiscalTicketNo");
    }
    this.probe.note(`the till has sent ${earlier} again, and gets the first answer`);
    const warnings = new Set([...answer.warnings, "DUPLICATE_REQUEST" as const]);
    return { ...answer, warnings: [...warnings] };
  }

  private record(event: TillEvent): Answer | Refusal {
    const { storage } = this.hardware;
    const { parameters, bufferCapacityUsed, warnings } = this.health;
    const vatCalc = vatOf(event, parameters);
    if (vatCalc instanceof Refusal) return vatCalc;
    const { fdmId, key } = this.identity;
    const { eventLabel } = event;
    const counters = countEvent(storage, eventLabel);
    const stamp: Stamp = {
      fdmRef: { fdmId, fdmDateTime: this.fdmDateTime, eventLabel, ...counters },
      fdmSwVersion: SOFTWARE_VERSION,
      bufferCapacityUsed,
      vatCalc,
    };
    const signed = signEvent(event, stamp, key);
    appendEvent(storage, signed);
    this.owner.eventStored();
    this.review(parameters);
    const { canonical: _, ...signatures } = signed;
    return {
      ...stamp,
      ...signatures,
      warnings: [...new Set([...warnings, ...ownerWarnings(event.data, parameters)])],
      footer: this.settings.footer,
    };
  }
}

function checkTill({ posId }: EventInput, { posIdList }: Parameters): Refusal | undefined {
  if (posIdList.length === 0 || posIdList.includes(posId)) return undefined;
  return new Refusal("UNKNOWN_POS", `posId ${posId} is not on the module's list`, "posId");
}

function ownerWarnings(data: EventInput, { vatNo, estNo }: Parameters): WarningCode[] {
  const warnings: WarningCode[] = [];
  if (vatNo !== undefined && data.vatNo !== vatNo) warnings.push("UPDATE_POS_VATNO");
  if (estNo !== undefined && data.estNo !== estNo) warnings.push("UPDATE_POS_ESTNO");
  return warnings;
}

function vatOf(
  { eventLabel, data: { transaction, bookingDate } }: TillEvent,
  { vatRates }: Parameters,
): VatCalcItem[] | Refusal | undefined {
  if (eventLabel !== "N" || transaction === undefined) return undefined;
  const rates = ratesOn(vatRates, bookingDate);
  if (rates !== undefined) return calculateVat(transaction, rates);
  const reason = `the module has no VAT rates for bookingDate ${bookingDate}`;
  return new Refusal("INVALID_REQUEST", reason, "bookingDate");
}
