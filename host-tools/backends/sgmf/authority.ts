/** The SGMF without its socket. Each request is one transaction, durable before it is answered. */

import { type BusId, CODE, isBusId, UNKNOWN_BUS_ID } from "../../../devices/sgmf/protocol/codes.ts";
import {
  type Content,
  type Credential,
  type Envelope,
  openRequest,
  readEnvelope,
  sealAnswer,
  Unopened,
  writeEnvelope,
} from "../../../devices/sgmf/protocol/envelope.ts";
import type { Answer } from "../../../devices/sgmf/protocol/messages.ts";
import { decodeSecret } from "../../../devices/sgmf/protocol/secret.ts";
import { TEST_TERMINAL_ID } from "../../../devices/sgmf/protocol/test-terminal.ts";
import { Failure } from "../../../firmware/errors.ts";
import type { Random } from "../../../firmware/random.ts";
import { quote } from "../../../firmware/suggest.ts";
import type { BackendEvent } from "../backend.ts";
import { type Occasion, type Outcome, Refusal } from "./exchange.ts";
import type { Ledger } from "./ledger.ts";
import { register } from "./registration.ts";
import { serve } from "./services.ts";
import { type Terminal, TERMINAL_ID, testTerminal } from "./terminal.ts";

const LICENCE = /^[!-~]{12}$/;
const MAX_DESC_CHARACTERS = 100;
const SUCCESS: Answer = { code: CODE.success, desc: "success" };

export class Authority {
  constructor(
    private readonly ledger: Ledger,
    private readonly random: Random,
    private readonly report: (event: BackendEvent) => void = () => {},
  ) {}

  /** Gives the body of the response, whose HTTP status is always 200. */
  answer(body: Uint8Array, occasion: Occasion): string {
    const envelope = readEnvelope(body);
    try {
      return this.exchange(opened(envelope), occasion);
    } catch (error) {
      const { device = "", serial = "", bus_id: busId } = envelope as Partial<Envelope>;
      const content = JSON.stringify(this.refuse(error, busId));
      return writeEnvelope({ device, serial, "bus_id": UNKNOWN_BUS_ID, content });
    }
  }

  /** It throws only until the envelope is open. From then on a refusal is sealed too. */
  private exchange(envelope: Envelope, occasion: Occasion): string {
    const { device, serial, bus_id: busId } = envelope;
    if (!isBusId(busId)) throw new Refusal(CODE.unknownError, `there is no bus_id ${quote(busId)}`);
    const credential = this.credentialOf(busId, device);
    const content = opened(openRequest(envelope, credential));
    const answer = this.settle(busId, device, content, occasion);
    return sealAnswer({ device, serial, busId }, answer, credential, this.random);
  }

  private settle(busId: BusId, device: string, content: Content, occasion: Occasion): Answer {
    const { ledger, random } = this;
    const terminal = busId === "R-R-01" ? undefined : device;
    try {
      const { answer, event } = ledger.transaction((): Outcome =>
        busId === "R-R-01"
          ? register(ledger, device, content, random)
          : serve(busId, { ...occasion, ledger, terminal: this.find(device), content })
      );
      if (event !== undefined) this.report({ terminal, ...event });
      return { ...SUCCESS, ...answer };
    } catch (error) {
      return this.refuse(error, busId, terminal);
    }
  }

  private credentialOf(busId: BusId, device: string): Credential {
    if (busId !== "R-R-01") {
      return this.ledger.transaction(() => decodeSecret(this.find(device).secret)!);
    }
    if (LICENCE.test(device)) return device;
    throw new Refusal(CODE.invalidLicence, "device must be a licence of 12 characters");
  }

  private find(id: string): Terminal {
    if (!TERMINAL_ID.parse(id)) throw new Refusal(CODE.invalidTerminal, "device must be 12 digits");
    const terminal = this.ledger.terminal("id", id);
    if (terminal !== undefined) return terminal;
    if (TEST_TERMINAL_ID.parse(id)) return testTerminal(id);
    throw new Refusal(CODE.unknownDevice, `there is no terminal ${id}`);
  }

  private refuse(error: unknown, busId?: string, terminal?: string): Answer {
    if (!(error instanceof Failure)) throw error;
    const code = error instanceof Refusal ? error.code : CODE.unknownError;
    const reason = error.message;
    const text = `refused ${busId ? quote(busId) : "a request"} with ${code}: ${reason}`;
    this.report({ event: "refused", terminal, busId, code, reason, text });
    return { code, desc: reason.slice(0, MAX_DESC_CHARACTERS) };
  }
}

function opened<Value>(value: Value | Unopened): Value {
  if (value instanceof Unopened) throw new Refusal(value.code, value.reason);
  return value;
}
