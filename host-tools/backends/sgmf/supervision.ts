/** How the authority keeps a terminal in hand: monitoring, time, address, alarms and recovery. */

import { isDeepStrictEqual } from "node:util";
import { ALARM_LEVEL, type BusId, CODE } from "../../../devices/sgmf/protocol/codes.ts";
import type { Orders, ServerAddress, ServerTime } from "../../../devices/sgmf/protocol/messages.ts";
import { SECOND } from "../../../firmware/codec/calendar.ts";
import { objectOf } from "../../../firmware/codec/shape.ts";
import { quote } from "../../../firmware/suggest.ts";
import { formatAddress } from "../../system/network.ts";
import {
  demand,
  type Exchange,
  isBlank,
  type Outcome,
  readSeconds,
  Refusal,
  textOf,
  WORDS,
} from "./exchange.ts";
import { toInformation } from "./policy.ts";

export const LOCKED = "the terminal is locked";
const STATUS = objectOf({ "sw_version": WORDS });
const ALARM = objectOf({ info: WORDS });

export function monitor(exchange: Exchange): Outcome {
  const { terminal, decisions, content } = exchange;
  demand(STATUS, content);
  terminal.version = textOf(content.sw_version);
  const { id, state } = terminal;
  const due = state === "locked" ? [] : commandsDue(exchange);
  const orders: Orders = {
    notice: decisions.notice || undefined,
    commands: due.map((command) => ({ "cmd-id": ++terminal.commands, command })),
  };
  const text = `${id} checks in: ${[state, ...due].join(", ")}`;
  return {
    answer: state === "locked" ? { code: CODE.locked, desc: LOCKED, ...orders } : orders,
    event: { event: "monitored", state, commands: due, text },
  };
}

export function tellTime({ now, decisions }: Exchange): Outcome {
  const time = now + (decisions["time-offset"] ?? 0) * SECOND;
  return { answer: { time: String(time) } satisfies ServerTime };
}

export function tellAddress({ terminal, decisions, server }: Exchange): Outcome {
  terminal.server = decisions.server;
  const address = decisions.server ?? server;
  const answer: ServerAddress = { ip: address.host, port: String(address.port) };
  const text = `${terminal.id} is sent to ${formatAddress(address)}`;
  return { answer, event: { event: "redirected", ...answer, text } };
}

/** Real clients may leave the time out. */
export function noteAlarm({ ledger, terminal: { id }, content, now }: Exchange): Outcome {
  if (isBlank(content.level)) throw new Refusal(CODE.missingAlarmLevel, "level is missing");
  const [level] = Object.entries(ALARM_LEVEL).find(([, code]) => code === content.level) ?? [];
  if (!level) throw new Refusal(CODE.invalidAlarmLevel, 'level must be "01", "02" or "03"');
  demand(ALARM, content);
  const time = isBlank(content.time) ? now : readSeconds("time", content.time) * SECOND;
  const alarm = {
    terminal: id,
    level,
    info: `${content.info}`,
    time: new Date(time).toISOString(),
  };
  ledger.append("alarms", id, alarm);
  return { event: { event: "alarm", ...alarm, text: `${id} ${level}: ${quote(alarm.info)}` } };
}

export function recover({ terminal }: Exchange): Outcome {
  if (terminal.state === "active") return {};
  terminal.state = "active";
  return { event: { event: "recovered", text: `${terminal.id} is active again` } };
}

/** A command stays due until the terminal has carried it out. The move comes last. */
function commandsDue({ terminal, decisions }: Exchange): BusId[] {
  const due: BusId[] = [];
  if (terminal.state === "released") due.push("RECOVER-R");
  if (!isDeepStrictEqual(terminal.information, toInformation(decisions))) due.push("INFO-MODI-R");
  if (decisions.server && !isDeepStrictEqual(terminal.server, decisions.server)) {
    due.push("UPDATE-IP-R");
  }
  return due;
}
