/** Carries out the authority's commands, whether they came online or by SD card. */

import { Cell } from "../../../firmware/cell.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import type { Hardware } from "../../../firmware/hardware.ts";
import type { Storage } from "../../../firmware/storage.ts";
import { quote } from "../../../firmware/suggest.ts";
import type { Card } from "../card.ts";
import { addTaxGroups, ENVIRONMENT, TIME_SERVER, VERIFICATION_URL } from "../configuration.ts";
import { endAudit, forwardDirective } from "./element.ts";
import {
  readEnvironment,
  readLine,
  readTaxGroups,
  TIME_SERVER_NAME,
  VERIFICATION_PREFIX,
} from "./payloads.ts";
import { type Command, type CommandResult, CommandType } from "./protocol.ts";

/** A command for another card is passed over, and has no result. */
export function executeCommands(
  hardware: Hardware,
  card: Card,
  commands: readonly Command[],
): CommandResult[] {
  return commands.flatMap((command) => {
    if (command.uid.toUpperCase() === card.identity?.uid) {
      return executeOnce(hardware, card, command);
    }
    hardware.probe.note(`command ${command.commandId} is for another card, ${quote(command.uid)}`);
    return [];
  });
}

/** A command comes again until its result is known, and must not undo a later one when it does. */
function executeOnce(hardware: Hardware, card: Card, command: Command): CommandResult {
  const { storage, probe, clock } = hardware;
  const { commandId, type } = command;
  const done = new Cell<string>(`command ${commandId.toLowerCase()}`);
  const earlier = done.read(storage);
  if (earlier) return { commandId, success: true, dateAndTime: earlier };
  const dateAndTime = new Date(clock.now).toISOString();
  const fault = execute(storage, card, command);
  if (!fault) done.write(storage, dateAndTime);
  probe.note(
    `command ${commandId} of type ${type} ${fault ? `failed: ${fault.reason}` : "is done"}`,
  );
  return { commandId, success: !fault, dateAndTime };
}

function execute(storage: Storage, card: Card, { type, payload }: Command): Malformed | void {
  switch (type) {
    case CommandType.taxRates: {
      const groups = readTaxGroups(payload);
      return groups instanceof Malformed ? groups : addTaxGroups(storage, groups);
    }
    case CommandType.timeServer:
      return keep(storage, TIME_SERVER, readLine(TIME_SERVER_NAME, payload));
    case CommandType.verificationUrl:
      return keep(storage, VERIFICATION_URL, readLine(VERIFICATION_PREFIX, payload));
    case CommandType.configuration:
      return keep(storage, ENVIRONMENT, readEnvironment(payload));
    case CommandType.proofOfAudit:
      return endAudit(storage, card, payload);
    case CommandType.directive:
      return forwardDirective(card, payload);
    default:
      return new Malformed("there is no such type");
  }
}

function keep<Value>(
  storage: Storage,
  cell: Cell<Value>,
  value: Value | Malformed,
): Malformed | void {
  return value instanceof Malformed ? value : cell.write(storage, value);
}
