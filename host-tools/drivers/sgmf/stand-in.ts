import type { HttpRequest } from "../../../bus/net/http.ts";
import { type BusId, CODE } from "../../../devices/sgmf/protocol/codes.ts";
import {
  type Content,
  type Envelope,
  type Head,
  openRequest,
  readEnvelope,
  sealAnswer,
} from "../../../devices/sgmf/protocol/envelope.ts";
import type { FiscalInformation } from "../../../devices/sgmf/protocol/messages.ts";
import { decodeSecret } from "../../../devices/sgmf/protocol/secret.ts";
import { TEST_INFORMATION, TEST_SECRET } from "../../../devices/sgmf/protocol/test-terminal.ts";
import { createRandom } from "../../runtime/entropy.ts";
import type { StandInServer } from "../exercise.ts";

export const SINGLE_AMOUNT = 1000;
/** Looking this number up locks the machine. */
export const LOCKING_NUMBER = "00000608";
/** An invoice with this memo is refused. */
export const REFUSED_MEMO = "refuse";

const LICENSE = "100000000001";
const RANGE_LENGTH = 4;
const KEY = decodeSecret(TEST_SECRET)!;
const BACKUP = { ip: "backup.invalid", port: "80" };

const INFORMATION: FiscalInformation = {
  ...TEST_INFORMATION,
  "tax-control": {
    ...TEST_INFORMATION["tax-control"],
    "single-amount": SINGLE_AMOUNT,
    "invoice-holding-quantity": RANGE_LENGTH,
    "remain-threshold": 50,
  },
  "backup-ip": [{ "server-ip": BACKUP.ip, "server-port": BACKUP.port }],
};

/** An SGMF with no memory, which believes all it is told. */
export const SGMF: StandInServer = {
  settings: {
    license: LICENSE,
    "server-url": "http://sgmf.invalid",
    "allow-servers": `http://${BACKUP.ip}`,
  },
  answer({ body }: HttpRequest) {
    const envelope = readEnvelope(body) as Envelope;
    const head = { ...envelope, busId: envelope.bus_id as BusId };
    const credential = head.busId === "R-R-01" ? LICENSE : KEY;
    const content = answer(head, openRequest(envelope, credential) as Content);
    const random = createRandom("factory", head.serial);
    return sealAnswer(head, { code: CODE.success, desc: "ok", ...content }, credential, random);
  },
};

function answer({ busId, serial }: Head, request: Content): object | undefined {
  switch (busId) {
    case "R-R-01":
      return { id: "010000000001", secret: TEST_SECRET };
    case "R-R-02":
    case "INFO-MODI-R":
      return INFORMATION;
    case "INVOICE-APP-R":
      // The request's random serial makes each range a new one.
      return {
        invoice: [{ code: `110000${serial}`, "number-begin": 1, "number-end": RANGE_LENGTH }],
      };
    case "INVOICE-REPORT-R": {
      const { memo } = request["declaration-info"] as Content;
      return memo === REFUSED_MEMO ? { code: CODE.invalidData } : undefined;
    }
    case "INVOICE-RETRIEVE-R":
      return { code: request.number === LOCKING_NUMBER ? CODE.locked : CODE.unknownInvoice };
    case "SYS-TIME-R":
      return { time: String(Date.parse("2026-01-31T21:59:00Z")) };
    case "UPDATE-IP-R":
      return BACKUP;
    case "MONITOR-R": {
      const commands = ["INFO-MODI-R", "UPDATE-IP-R"];
      return { commands: commands.map((command, index) => ({ "cmd-id": index + 1, command })) };
    }
    default:
      return undefined;
  }
}
