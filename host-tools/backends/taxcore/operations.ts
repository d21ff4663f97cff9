/** What an official does. Each works on the state folder, whether or not the server is running. */

import {
  readEnvironment,
  readTaxGroups,
  TIME_SERVER_NAME,
  VERIFICATION_PREFIX,
} from "../../../devices/esdc/authority/payloads.ts";
import { CommandType } from "../../../devices/esdc/authority/protocol.ts";
import { AMOUNT_TEXT } from "../../../devices/taxcore-se/encoding.ts";
import { DIRECTIVE_ACTIONS, signDirective } from "../../../devices/taxcore-se/stand-ins.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { CERTIFICATE, privateKeyPem } from "../../../firmware/crypto/pem.ts";
import { Failure, UsageError } from "../../../firmware/errors.ts";
import { type Fields, oneOf, TEXT } from "../../../firmware/fields.ts";
import { defineOperation, type Operations } from "../../drivers/driver.ts";
import { issue, publish, taxGroups } from "./commands.ts";
import { atWork, cardsOf, describe, find, listing, UID, WHICH } from "./desk.ts";
import { enrol } from "./enrolment.ts";
import { Registry } from "./registry.ts";
import { readCard, writeCard } from "./sd-card.ts";
import { keyOf, type Settings } from "./settings.ts";

const FOLDER = { summary: "the folder that stands for the SD card", format: TEXT } as const;

const CONFIGURATION = {
  "tax-rates": { summary: "tax groups to add, in JSON", format: TEXT, optional: true },
  "time-server": { summary: "the time server", format: TIME_SERVER_NAME, optional: true },
  "verification-url": {
    summary: "what a verification URL starts with",
    format: VERIFICATION_PREFIX,
    optional: true,
  },
  environment: { summary: "the environment parameters, in JSON", format: TEXT, optional: true },
} as const satisfies Fields;

const enrolCard = defineOperation({
  summary: "register a card that no esdc has brought online",
  parameters: { certificate: { summary: "the secure element's certificate", format: CERTIFICATE } },
  run: (settings: Settings, { certificate }) =>
    atWork(settings, Registry.create, (office) => {
      const card = enrol(office, certificate);
      if (card instanceof Malformed) throw new Failure(card.reason);
      return describe(office, card);
    }),
});

const configure = defineOperation({
  summary: "send every card, present and future, new settings",
  parameters: CONFIGURATION,
  run: (settings: Settings, values) =>
    atWork(settings, Registry.create, ({ registry }) => {
      const { "tax-rates": rates, environment } = values;
      const payloads = [
        [CommandType.taxRates, rates && withGroups(registry, rates)],
        [CommandType.timeServer, values["time-server"]],
        [CommandType.verificationUrl, values["verification-url"]],
        [
          CommandType.configuration,
          environment && JSON.stringify(valid(readEnvironment(environment))),
        ],
      ] as const;
      if (!payloads.some(([, payload]) => payload)) {
        throw new UsageError(`give at least one of ${Object.keys(CONFIGURATION).join(", ")}`);
      }
      const sent = payloads.flatMap(([type, text]) => text ? publish(registry, type, text) : []);
      return { commandsIssued: sent.length };
    }),
});

const directive = defineOperation({
  summary: "stop a card signing, let it sign again, or change its limit",
  parameters: {
    uid: UID,
    action: { summary: "what the card is to do", format: oneOf(...DIRECTIVE_ACTIONS) },
    limit: { summary: "the new limit, for set-limit", format: AMOUNT_TEXT, optional: true },
  },
  run: (settings: Settings, { uid, action, limit }) =>
    atWork(settings, Registry.open, ({ registry, key }) => {
      if ((action === "set-limit") !== (limit !== undefined)) {
        throw new UsageError("limit goes with action=set-limit, and with nothing else");
      }
      find(registry, uid);
      const order = { uid, action, serial: BigInt(Date.now()), limit: limit ?? 0n };
      const payload = signDirective(key, order).toBase64();
      return { uid, commandId: issue(registry, uid, CommandType.directive, payload).commandId };
    }),
});

const revoke = defineOperation({
  summary: "refuse the invoices that a card signs from now on",
  parameters: { uid: UID },
  run: (settings: Settings, { uid }) =>
    atWork(settings, Registry.open, (office) => {
      office.registry.saveCard({ revokedAt: Date.now(), ...find(office.registry, uid) });
      return describe(office, find(office.registry, uid));
    }),
});

const prove = defineOperation({
  summary: "give a proof of audit although invoices are missing",
  parameters: { uid: UID },
  run: (settings: Settings, { uid }) =>
    atWork(settings, Registry.open, (office) => {
      const card = find(office.registry, uid);
      if (card.audit?.answered !== false) throw new Failure(`${uid} awaits no proof of audit`);
      office.prove(card);
      return describe(office, find(office.registry, uid));
    }),
});

const readSd = defineOperation({
  summary: "take in the results, packages and audit requests on an SD card",
  parameters: { folder: FOLDER },
  run(settings: Settings, { folder }) {
    const { problems, ...summary } = atWork(settings, Registry.open, (office) => ({
      ...readCard(office, folder),
      audits: office.events.filter(({ event }) => event !== "package").map(({ text }) => text),
    }));
    if (problems.length === 0) return summary;
    const counts = `verified: ${summary.verified}, problems: ${problems.length}`;
    throw new Failure(`${counts}; the first is ${problems[0]}`);
  },
});

const writeSd = defineOperation({
  summary: "write the waiting commands to an SD card",
  parameters: { folder: FOLDER, ...WHICH },
  run: (settings: Settings, { folder, uid }) =>
    atWork(settings, Registry.open, (office) => ({
      files: writeCard(office, folder, cardsOf(office.registry, uid)),
    })),
});

const cards = defineOperation({
  summary: "list the cards, and how far each is audited",
  parameters: WHICH,
  run: (settings: Settings, { uid }) =>
    atWork(settings, Registry.open, (office) => ({
      cards: cardsOf(office.registry, uid).map((card) => describe(office, card)),
    })),
});

const key = defineOperation({
  summary: "print the private key that opens audit packages",
  parameters: {},
  run: (settings: Settings) => ({ key: privateKeyPem(keyOf(settings)) }),
  render: ({ key }) => key,
});

export const operations: Operations<Settings> = {
  enrol: enrolCard,
  configure,
  directive,
  revoke,
  prove,
  "read-sd": readSd,
  "write-sd": writeSd,
  cards,
  invoices: listing("list the invoices, in the order of arrival", "invoices"),
  commands: listing("list the commands, and their results", "commands"),
  findings: listing("list the packages that were not verified, and why", "findings"),
  key,
};

/** A group with a known id takes the place of that one. */
function withGroups(registry: Registry, json: string): string {
  const all = [...taxGroups(registry), ...valid(readTaxGroups(json))];
  const payload = JSON.stringify([...new Map(all.map((group) => [group.groupId, group])).values()]);
  valid(readTaxGroups(payload));
  return payload;
}

function valid<Value>(value: Value | Malformed): Value {
  if (value instanceof Malformed) throw new UsageError(value.reason);
  return value;
}
