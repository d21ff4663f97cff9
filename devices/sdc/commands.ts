import { Malformed } from "../../firmware/codec/malformed.ts";
import { formatHexNumber } from "../../firmware/codec/hex.ts";
import type { Probe } from "../../firmware/hardware.ts";
import { quote } from "../../firmware/suggest.ts";
import { checkActivated, checkClock, checkData, checkParts, warningOf } from "./health.ts";
import type { Memory } from "./memory.ts";
import { activate, findParameter, readParameter, writeParameter } from "./parameters.ts";
import { Command, ErrorCode, HARDWARE_VERSION, Refusal, SOFTWARE_VERSION } from "./protocol.ts";
import {
  formatCounters,
  formatStamp,
  parseReceiptData,
  RECEIPT_NUMBER,
  type Stamp,
  WIRE_TIME,
} from "./receipt.ts";
import type { Register } from "./register.ts";
import type { RemoteAudit } from "./remote-audit.ts";

/** A reply's data, or why there is none. */
export type Answer = string | Refusal;

const PASSED = "P";

/** The commands of 19.10, from a request's data to a reply's. Checks run in their codes' order. */
export class Commands {
  constructor(
    private readonly memory: Memory,
    private readonly register: Register,
    private readonly remoteAudit: RemoteAudit,
    private readonly probe: Probe,
  ) {}

  run(command: number, data: string): Answer {
    switch (command) {
      case Command.receiptData:
        return this.receiptData(data);
      case Command.signature:
        return this.signature(data);
      case Command.response:
        return this.describeStamp(data, formatStamp);
      case Command.counters:
        return this.counters(data);
      case Command.identity:
        return checkEmpty(data) ?? this.memory.contents.identity.serial;
      case Command.status:
        return this.status(data);
      case Command.dateAndTime:
        return checkClock(this.memory) ?? checkEmpty(data) ?? WIRE_TIME.format(this.memory.now);
      case Command.journalLine:
        return this.journalLine(data);
      case Command.writeParameter:
        return this.writeParameter(data);
      case Command.readParameter:
        return this.readParameter(data);
      case Command.activate:
        return this.activate(data);
      default:
        return unknownCommand(command);
    }
  }

  private receiptData(text: string): Answer {
    const data = parseReceiptData(text);
    if (data instanceof Malformed) {
      return this.register.checkCondition() ?? wrongFormat(data.reason);
    }
    const previous = this.memory.contents.ledger.newest?.data;
    const stamp = this.register.accept(data);
    if (stamp instanceof Refusal) return stamp;
    if (previous?.number === data.number && previous.mrc === data.mrc) {
      const isSameSeries = previous.type === data.type;
      if (isSameSeries) this.probe.note(`receipt ${data.number} was sent, and counted, again`);
    }
    return `${PASSED}0${warningOf(this.memory.contents)}`;
  }

  private signature(data: string): Answer {
    const [type, number] = [data.slice(0, 1), data.slice(1)];
    if (type === "R") return this.describeStamp(number, (stamp) => stamp.signature);
    if (type === "I") return this.describeStamp(number, (stamp) => stamp.internalData);
    return checkData(this.memory) ?? wrongFormat(`Type must be R or I, not ${quote(type)}`);
  }

  private counters(data: string): Answer {
    if (data !== "") return this.describeStamp(data, formatCounters);
    // A real driver leaves the number out.
    this.probe.note("C9 should carry the receipt's number; taken to mean the last receipt");
    const stamp = checkData(this.memory) ?? this.register.newestStamp(undefined);
    return stamp instanceof Refusal ? stamp : formatCounters(stamp);
  }

  private describeStamp(numberText: string, describe: (stamp: Stamp) => string): Answer {
    const number = RECEIPT_NUMBER.parse(numberText);
    const found = number === undefined
      ? wrongFormat(`RNumber must be ${RECEIPT_NUMBER.expects}, not ${quote(numberText)}`)
      : this.register.newestStamp(number);
    return checkData(this.memory) ?? (found instanceof Refusal ? found : describe(found));
  }

  private status(data: string): Answer {
    const { memory } = this;
    const { identity, lastAudits: { remote, local } } = memory.contents;
    const audits = [remote, local].map((time) => time === undefined ? "" : WIRE_TIME.format(time));
    const versions = [SOFTWARE_VERSION, HARDWARE_VERSION];
    return checkData(memory) ?? checkClock(memory) ?? checkEmpty(data) ??
      checkParts(memory, "hardware") ??
      [identity.serial, ...versions, this.register.currentZReport, ...audits].join(",");
  }

  private journalLine(data: string): Answer {
    const { memory } = this;
    const [type, line] = [data.slice(0, 1), data.slice(1).replace(/\r?\n$/, "")];
    // A bare B or E is only a mark, where a bare N is an empty line.
    const isLine = type === "N" || line !== "";
    const refusal = (isLine ? this.register.checkTextRoom() : undefined) ?? checkData(memory) ??
      checkLineType(type) ?? checkActivated(memory) ?? checkParts(memory, "hardware");
    if (refusal) return refusal;
    if (memory.contents.ledger.newest === undefined) {
      this.probe.note("a journal line came before any receipt, so it is not kept; send C6 first");
    } else if (isLine) {
      memory.addLine(line);
    }
    return PASSED;
  }

  private writeParameter(data: string): Answer {
    const comma = data.indexOf(",");
    const name = comma < 0
      ? wrongFormat("the data must be a parameter, a comma and a value")
      : findParameter(data.slice(0, comma));
    const damage = checkData(this.memory);
    if (name instanceof Refusal) return damage ?? name;
    const refusal = damage ?? writeParameter(this.memory, name, data.slice(comma + 1));
    if (refusal) return refusal;
    if (name === "taskpat") this.remoteAudit.restartTask();
    else if (name === "rurl" || name.startsWith("task")) this.remoteAudit.reschedule();
    return PASSED;
  }

  private readParameter(data: string): Answer {
    const name = findParameter(data);
    return name instanceof Refusal ? name : `${name},${readParameter(this.memory, name)}`;
  }

  private activate(data: string): Answer {
    const { memory } = this;
    const refusal = checkData(memory) ?? checkClock(memory) ?? checkEmpty(data) ?? activate(memory);
    if (refusal) return refusal;
    this.remoteAudit.reschedule();
    return PASSED;
  }
}

function checkEmpty(data: string): Refusal | undefined {
  return data === "" ? undefined : wrongFormat(`the command takes no data, not ${quote(data)}`);
}

function checkLineType(type: string): Refusal | undefined {
  if (/^[BNE]$/.test(type)) return undefined;
  return wrongFormat(`LType must be B, N or E, not ${quote(type)}`);
}

function unknownCommand(command: number): Refusal {
  return new Refusal(ErrorCode.wrongCommand, `there is no command ${formatHexNumber(command)}`);
}

function wrongFormat(reason: string): Refusal {
  return new Refusal(ErrorCode.wrongFormat, reason);
}
