/** What an official does. Each works on the state folder, whether or not the server is running. */

import { decodeSecret } from "../../../devices/sgmf/protocol/secret.ts";
import { publicKeyPem } from "../../../firmware/crypto/pem.ts";
import { Failure, UsageError } from "../../../firmware/errors.ts";
import { BOOLEAN, type Fields } from "../../../firmware/fields.ts";
import { defineOperation, type Operation, type Operations } from "../../drivers/driver.ts";
import { type Audit, audit as auditOne } from "./audit.ts";
import { Ledger } from "./ledger.ts";
import { type Decisions, decisionsIn, POLICY_FIELDS, toInformation } from "./policy.ts";
import { type Terminal, TERMINAL_ID } from "./terminal.ts";

type Context = Decisions & { readonly state: string };

const WHICH = {
  terminal: { summary: "one terminal, instead of all", format: TERMINAL_ID, optional: true },
} as const satisfies Fields;

const configure = defineOperation({
  summary: "change the taxpayer's data, limits, rates or servers",
  parameters: { ...WHICH, ...POLICY_FIELDS },
  run(context: Context, values) {
    const decisions = { ...decisionsIn(context), ...decisionsIn(values) };
    if (Object.keys(decisions).length === 0) {
      throw new UsageError(`give at least one of ${Object.keys(POLICY_FIELDS).join(", ")}`);
    }
    using ledger = Ledger.open(context.state);
    const id = values.terminal && select(ledger, values.terminal)[0].id;
    ledger.transaction(() => ledger.decide(decisions, id));
    const information = toInformation(ledger.decisions(id));
    return { terminal: id ?? "all", changed: Object.keys(decisions), ...information };
  },
  render: ({ terminal, changed }) => `changed ${changed.join(", ")} for ${terminal}`,
});

const audit = defineOperation({
  summary: "verify every fiscal code, and look for gaps and repeats",
  parameters: {
    ...WHICH,
    strict: {
      summary: "whether to fail on findings or list them",
      format: BOOLEAN,
      default: "true",
    },
    "fiscal-codes": {
      summary: "whether a wrong fiscal code is a finding",
      format: BOOLEAN,
      default: "true",
    },
  },
  run({ state }: Context, values) {
    using ledger = Ledger.open(state);
    const terminals = select(ledger, values.terminal)
      .map((terminal) => auditOne(ledger, terminal, values["fiscal-codes"]));
    const findings = terminals.flatMap(({ findings }) => findings);
    if (!values.strict || findings.length === 0) return { findings: findings.length, terminals };
    throw new Failure(`${findings[0].text} (1 of ${findings.length}; strict=false lists them)`);
  },
  render: ({ terminals }) => terminals.flatMap(describeAudit).join("\n"),
});

export const operations: Operations<Context> = {
  audit,
  configure,
  lock: moving("forbid invoicing", ["active", "released"], "locked"),
  reactivate: moving("let a locked terminal recover", ["locked"], "released"),
  terminals: listing("terminals", "list the terminals", (_, terminal) => [describe(terminal)]),
  invoices: listing(
    "invoices",
    "list the invoices as they were uploaded",
    (ledger, { id }) =>
      ledger.invoicesOf(id).map(({ declaration }) => ({ ...declaration, terminal: id })),
  ),
  alarms: listing("alarms", "list the alarms", (ledger, { id }) => ledger.entries("alarms", id)),
};

function moving(
  summary: string,
  from: readonly Terminal["state"][],
  to: Terminal["state"],
): Operation<Context> {
  return defineOperation({
    summary,
    parameters: WHICH,
    run({ state }: Context, { terminal: id }) {
      using ledger = Ledger.open(state);
      return ledger.transaction(() => {
        for (const terminal of select(ledger, id)) {
          if (from.includes(terminal.state)) ledger.save({ ...terminal, state: to });
        }
        return { terminals: select(ledger, id).map(({ id, state }) => ({ id, state })) };
      });
    },
  });
}

function listing(
  name: string,
  summary: string,
  rowsOf: (ledger: Ledger, terminal: Terminal) => Iterable<unknown>,
): Operation<Context> {
  function* rows(ledger: Ledger, terminals: Terminal[]): Generator<unknown> {
    using opened = ledger;
    for (const terminal of terminals) yield* rowsOf(opened, terminal);
  }
  return defineOperation({
    summary,
    parameters: WHICH,
    run({ state }: Context, { terminal: id }) {
      using guard = new DisposableStack();
      const ledger = guard.use(Ledger.open(state));
      const terminals = id === undefined ? ledger.terminals() : select(ledger, id);
      guard.move();
      return { [name]: rows(ledger, terminals) };
    },
  });
}

/** With no terminal to act on, a lock would lock nothing and an audit would pass, without a word. */
function select(ledger: Ledger, id: string | undefined): Terminal[] {
  const terminals = ledger.terminals().filter((terminal) => id === undefined || terminal.id === id);
  if (terminals.length > 0) return terminals;
  throw new Failure(`no terminal ${id ? `${id} ` : ""}has called this server yet`);
}

function describe(terminal: Terminal): object {
  const { id, state, information, allocated, spent, returned, version, lastSeen, secret } =
    terminal;
  return {
    id,
    state,
    taxpayer: information?.taxpayer,
    numbers: { allocated, spent, returned },
    version,
    lastSeen: lastSeen && new Date(lastSeen).toISOString(),
    publicKey: publicKeyPem(decodeSecret(secret)!),
  };
}

function describeAudit({ terminal, invoices, verified, total, findings }: Audit): string[] {
  const summary = `${verified} of ${invoices} invoices verified, total ${total}`;
  return [`${terminal}: ${summary}`, ...findings.map(({ text }) => `  ${text}`)];
}
