/** The commands that wait for each card, until its E-SDC reports a result. */

import { type Command, CommandType } from "../../../devices/esdc/authority/protocol.ts";
import {
  SANDBOX_TAX_GROUP,
  type TaxGroup,
  TEST_ENVIRONMENT,
  TEST_VERIFICATION_URL,
} from "../../../devices/esdc/configuration.ts";
import type { BackendEvent } from "../backend.ts";
import type { Card, Registry } from "./registry.ts";

/** In one answer or file. The rest follow once these are reported. */
const MAX_BATCH = 100;

/** The initialisation commands, and their payloads until others are published. */
const FACTORY_CONFIGURATION = new Map<number, string>([
  [CommandType.taxRates, JSON.stringify([SANDBOX_TAX_GROUP])],
  [CommandType.timeServer, TEST_ENVIRONMENT.ntpServer],
  [CommandType.verificationUrl, TEST_VERIFICATION_URL],
  [CommandType.configuration, JSON.stringify(TEST_ENVIRONMENT)],
]);

export function issue(registry: Registry, uid: string, type: number, payload: string): Command {
  const command = { commandId: crypto.randomUUID(), type, payload, uid };
  registry.saveCommand(command);
  return command;
}

export function waitingFor(registry: Registry, uid: string): Command[] {
  return registry.openCommands(uid, MAX_BATCH);
}

/** Issues each initialisation command that is not waiting already. */
export function initialise(registry: Registry, uid: string): void {
  const waiting = waitingFor(registry, uid).map(({ type }) => type);
  for (const type of FACTORY_CONFIGURATION.keys()) {
    if (!waiting.includes(type)) issue(registry, uid, type, payloadOf(registry, type));
  }
}

/** For every card, and for those to come. */
export function publish(registry: Registry, type: number, payload: string): Command[] {
  registry.saveConfiguration(type, payload);
  return [...registry.rowsOf<Card>("cards")].map(({ uid }) => issue(registry, uid, type, payload));
}

export function taxGroups(registry: Registry): TaxGroup[] {
  return JSON.parse(payloadOf(registry, CommandType.taxRates));
}

/** Gives undefined for a command that this card was never sent. */
export function recordResult(
  registry: Registry,
  uid: string,
  commandId: string,
  success: boolean,
): BackendEvent | undefined {
  const command = registry.command(commandId);
  if (command?.uid !== uid) return undefined;
  registry.saveCommand({ ...command, success });
  const { type } = command;
  const text = `${uid} ${success ? "has carried out" : "failed"} a command of type ${type}`;
  return { event: "result", uid, commandId: command.commandId, type, success, text };
}

function payloadOf(registry: Registry, type: number): string {
  return registry.configuration(type) ?? FACTORY_CONFIGURATION.get(type)!;
}
