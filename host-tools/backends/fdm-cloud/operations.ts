/** What an official does. Each works on the state folder, whether or not the server is running. */

import { publicKeyPem } from "../../../firmware/crypto/pem.ts";
import { Failure, UsageError } from "../../../firmware/errors.ts";
import type { Fields } from "../../../firmware/fields.ts";
import { defineOperation, type Operation, type Operations } from "../../drivers/driver.ts";
import { type Decisions, decisionsIn, MODULE_ID, POLICY_FIELDS, toPolicyAnswer } from "./policy.ts";
import { Registry } from "./registry.ts";

type Context = Decisions & { readonly state: string };

const WHICH = {
  "fdm-id": { summary: "one module, instead of all", format: MODULE_ID, optional: true },
} as const satisfies Fields;

const configure = defineOperation({
  summary: "change the parameters that modules are sent",
  parameters: { ...WHICH, ...POLICY_FIELDS },
  run(context: Context, values) {
    const decisions = { ...decisionsIn(context), ...decisionsIn(values) };
    if (Object.keys(decisions).length > 0) return decide(context, values["fdm-id"], decisions);
    throw new UsageError(`give at least one of ${Object.keys(POLICY_FIELDS).join(", ")}`);
  },
});

const modules = defineOperation({
  summary: "list the modules, with their keys, counters and parameters",
  parameters: WHICH,
  run(context: Context, values) {
    using registry = open(context, values["fdm-id"]);
    return {
      modules: registry.modules(values["fdm-id"]).map(({ fdmId, key, counters }) => ({
        fdmId,
        publicKey: publicKeyPem(key),
        counters,
        records: registry.count("records", fdmId),
        findings: registry.count("findings", fdmId),
        ...toPolicyAnswer(registry.decisions(fdmId)).policy,
      })),
    };
  },
});

export const operations: Operations<Context> = {
  lock: locking("forbid signing", true),
  unlock: locking("allow signing again", false),
  configure,
  modules,
  records: listing("list what modules have uploaded, in the order of arrival", "records"),
  findings: listing("list the gaps, rewinds, bad signatures and corrupt records", "findings"),
};

function locking(summary: string, locked: boolean): Operation<Context> {
  return defineOperation({
    summary,
    parameters: WHICH,
    run: (context: Context, values) =>
      decide(context, values["fdm-id"], { ...decisionsIn(context), locked }),
  });
}

function listing(summary: string, table: "records" | "findings"): Operation<Context> {
  function* rows(registry: Registry, fdmId?: string): Generator<unknown> {
    using opened = registry;
    yield* opened.rowsOf(table, fdmId);
  }
  return defineOperation({
    summary,
    parameters: WHICH,
    run: (context: Context, { "fdm-id": fdmId }) => ({
      [table]: rows(open(context, fdmId), fdmId),
    }),
  });
}

function decide(context: Context, fdmId: string | undefined, decisions: Decisions): object {
  using registry = open(context, fdmId);
  registry.transaction(() => registry.decide(decisions, fdmId));
  return { fdmId: fdmId ?? "all", ...toPolicyAnswer(registry.decisions(fdmId)).policy };
}

/** A mistyped serial number would otherwise lock nothing, and list nothing, without a word. */
function open({ state }: Context, fdmId: string | undefined): Registry {
  const registry = Registry.open(state);
  if (fdmId === undefined || registry.modules(fdmId).length > 0) return registry;
  registry[Symbol.dispose]();
  throw new Failure(`no module ${fdmId} has been initialised by the cloud in ${state}`);
}
