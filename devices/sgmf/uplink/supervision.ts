/** 4.4.8 to 4.4.12: how the SGMF watches over a machine, and gives it orders. */

import { DAY, SECOND } from "../../../firmware/codec/calendar.ts";
import type { Hardware } from "../../../firmware/hardware.ts";
import { quote } from "../../../firmware/suggest.ts";
import { ALARMS } from "../alarms.ts";
import {
  CLOCK_OFFSET,
  fiscalTime,
  NOTICE,
  SOFTWARE_VERSION,
  STAGE,
  StoredQueue,
} from "../memory.ts";
import { type BusId, CODE } from "../protocol/codes.ts";
import type { Answer, Orders, ServerAddress, ServerTime } from "../protocol/messages.ts";
import { ADDRESS, ORDERS, TIME, TIMESTAMP } from "./answers.ts";
import { describeAnswer, type Duty } from "./duty.ts";
import { allowedUrl, MOVE } from "./servers.ts";

/** A smaller difference may be the network's delay, or a server that counts in seconds. */
const CLOCK_TOLERANCE = 2 * SECOND;
const MAX_NOTICE_CHARACTERS = 500;
const LOCKING_CODES: readonly string[] = [CODE.locked, CODE.taxpayerDisabled];

/** The requests that need nothing from a till, so that the SGMF can ask for them. */
const ORDERABLE: readonly BusId[] = [
  "INFO-MODI-R",
  "INVOICE-APP-R",
  "SYS-TIME-R",
  "UPDATE-IP-R",
  "MONITOR-R",
  "RECOVER-R",
];

/** The SGMF gives a command once, so it is stored until it has been carried out. */
export const COMMANDS = new StoredQueue<BusId>("commands");

export const MONITOR: Duty<Partial<Orders>> = {
  busId: "MONITOR-R",
  interval: (settings) => settings["monitor-interval"] * SECOND,
  content: () => ({ "sw_version": SOFTWARE_VERSION }),
  // A locked machine goes on reporting, and learns here that it may ask to be reactivated.
  also: LOCKING_CODES,
  shape: ORDERS,
  succeeded({ hardware }, { notice = "", commands = [] }) {
    showNotice(hardware, oneLine(notice, MAX_NOTICE_CHARACTERS));
    const ordered = commands.toSorted((one, other) => one["cmd-id"] - other["cmd-id"]);
    for (const { command } of ordered) acceptCommand(hardware, command);
  },
};

export const SET_CLOCK: Duty<ServerTime> = {
  busId: "SYS-TIME-R",
  interval: () => DAY,
  shape: TIME,
  succeeded({ hardware }, answer) {
    const time = TIMESTAMP.parse(String(answer.time))!;
    if (Math.abs(time - fiscalTime(hardware)) < CLOCK_TOLERANCE) return;
    CLOCK_OFFSET.write(hardware.storage, time - hardware.clock.now);
    hardware.probe.note(`the SGMF has set the clock to ${new Date(time).toISOString()}`);
  },
};

export const CHANGE_SERVER: Duty<ServerAddress> = {
  busId: "UPDATE-IP-R",
  shape: ADDRESS,
  succeeded({ hardware: { storage, probe }, settings }, { ip, port }) {
    const url = allowedUrl(settings, { ip, port });
    if (!url) {
      return probe.note(`the new server ${ip}:${port} is not in allow-servers, so is not used`);
    }
    MOVE.write(storage, { from: settings["server-url"], to: { ip, port } });
    probe.note(`the SGMF has moved to ${url}`);
  },
};

export const SEND_ALARM: Duty = {
  busId: "ALARM-R",
  needed: (storage) => ALARMS.read(storage).length > 0,
  content: ({ hardware }) => ALARMS.read(hardware.storage)[0],
  succeeded: ({ hardware }) => ALARMS.dropFirst(hardware.storage),
  rejected: ({ hardware }) => ALARMS.dropFirst(hardware.storage),
};

export const REACTIVATE: Duty = {
  busId: "RECOVER-R",
  succeeded({ hardware: { storage, probe } }) {
    if (STAGE.require(storage) !== "locked") return;
    STAGE.write(storage, "operational");
    probe.note("the SGMF has reactivated the machine");
  },
};

/** The answer to any request can lock the machine. */
export function obeyLock({ storage, probe }: Hardware, answer: Answer): void {
  if (!LOCKING_CODES.includes(answer.code) || STAGE.require(storage) !== "operational") return;
  STAGE.write(storage, "locked");
  probe.note(`the machine is locked, since ${describeAnswer(answer)}`);
}

/** Makes a server's text fit for a display or a log. */
export function oneLine(text: string, maximum: number): string {
  return text.slice(0, maximum).toWellFormed().replace(/\p{Cc}+/gu, " ");
}

function showNotice({ storage, probe }: Hardware, notice: string): void {
  if (notice === "" || notice === NOTICE.read(storage)) return;
  NOTICE.write(storage, notice);
  probe.note(`notice from the SGMF: ${notice}`);
}

function acceptCommand({ storage, probe }: Hardware, command: BusId): void {
  if (!ORDERABLE.includes(command)) probe.note(`the SGMF's command ${quote(command)} is ignored`);
  else if (!COMMANDS.read(storage).includes(command)) COMMANDS.add(storage, [command]);
}
