/** What the operations share: opening the state folder, and finding a card in it. */

import { Failure } from "../../../firmware/errors.ts";
import type { Field, Format } from "../../../firmware/fields.ts";
import { defineOperation, type Operation } from "../../drivers/driver.ts";
import { UID_PATTERN } from "./enrolment.ts";
import { Office } from "./office.ts";
import { type Card, Registry, type Table } from "./registry.ts";
import { keyOf, type Settings } from "./settings.ts";

const UID_FORMAT: Format<string> = {
  expects: "8 letters and digits",
  parse: (text) => UID_PATTERN.exec(text.toUpperCase())?.[0],
};
export const UID = { summary: "the card", format: UID_FORMAT } as const satisfies Field;
export const WHICH = {
  uid: { ...UID, summary: "one card, instead of all", optional: true },
} as const;

/** One transaction. */
export function atWork<Result>(
  settings: Settings,
  open: (folder: string) => Registry,
  work: (office: Office) => Result,
): Result {
  using registry = open(settings.state);
  return registry.transaction(() => work(new Office(registry, keyOf(settings))));
}

export function listing(summary: string, table: Table): Operation<Settings> {
  function* rows(state: string, uid?: string): Generator<unknown> {
    using registry = Registry.open(state);
    yield* registry.rowsOf(table, uid);
  }
  return defineOperation({
    summary,
    parameters: WHICH,
    run({ state }: Settings, { uid }) {
      using registry = Registry.open(state);
      if (uid !== undefined) find(registry, uid);
      return { [table]: rows(state, uid) };
    },
  });
}

export function describe(office: Office, card: Card): object {
  const { uid, tin, businessName, proven, revokedAt } = card;
  const invoices = office.registry.countInvoices(uid);
  const revoked = revokedAt === undefined ? false : new Date(revokedAt).toISOString();
  return { uid, tin, businessName, invoices, proven, missing: office.missing(card), revoked };
}

export function cardsOf(registry: Registry, uid: string | undefined): Card[] {
  return uid === undefined ? [...registry.rowsOf<Card>("cards")] : [find(registry, uid)];
}

export function find(registry: Registry, uid: string): Card {
  const card = registry.card(uid);
  if (card === undefined) throw new Failure(`no card ${uid} is enrolled`);
  return card;
}
