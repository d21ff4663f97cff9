/** The schema's top-level fields, each as a call on the module. */

import { GraphQLError, type GraphQLResolveInfo } from "graphql";
import { withoutBlanks } from "../../bus/net/graphql/input.ts";
import type { Probe } from "../../firmware/hardware.ts";
import { Refusal, type WarningCode } from "./codes.ts";
import { SOFTWARE_VERSION } from "./identity.ts";
import type { EventInput, Language } from "./inputs.ts";
import { describeCode, describeRefusal, type MessageItem } from "./messages.ts";
import type { Module } from "./module.ts";
import { MUTATION_NAMES, type MutationName, MUTATIONS } from "./mutations.ts";
import { findViolation } from "./validation/mod.ts";

/** Not in the official schema: one vendor has it, and tills written for that one ask it first. */
export const VENDOR_SCHEMA = `
extend type Query { device: VendorDevice! }
type VendorDevice { id: String! }`;

export interface Context {
  readonly module: Module;
  readonly probe: Probe;
}

interface SignArguments {
  readonly data: EventInput;
  readonly isTraining: boolean;
}

export const RESOLVERS = {
  ...Object.fromEntries(MUTATION_NAMES.map((name) => [name, sign])),
  status,
  device: (_: unknown, { module }: Context): object => ({ id: module.identity.fdmId }),
};

function sign(
  { data: given, isTraining }: SignArguments,
  { module, probe }: Context,
  { fieldName, parentType }: GraphQLResolveInfo,
): object | GraphQLError {
  const name = fieldName as MutationName;
  probe.command(name);
  const { eventOperation, label } = MUTATIONS[name];
  const [declared] = parentType.getFields()[name].args;
  const data = withoutBlanks(given, declared.type);
  const violation = findViolation(name, given);
  const answer = violation
    ? new Refusal("INVALID_REQUEST", violation.message, violation.field)
    : module.sign({ eventOperation, eventLabel: isTraining ? "T" : label, data });
  if (answer instanceof Refusal) {
    const { message, extensions } = describeRefusal(answer, data.language);
    return new GraphQLError(message, { extensions });
  }
  return { ...data, eventOperation, ...answer, ...notices(answer.warnings, data.language) };
}

function status({ language }: { language: Language }, { module, probe }: Context): object {
  probe.command("status");
  const { identity: { fdmId }, fdmDateTime, obstacle } = module;
  const { bufferCapacityUsed, warnings } = module.health;
  return {
    device: { fdmId, fdmSwVersion: SOFTWARE_VERSION, fdmDateTime, bufferCapacityUsed },
    initialized: module.state !== "uninitialised",
    ...notices(warnings, language),
    errors: obstacle ? [describeRefusal(obstacle, language)] : [],
  };
}

/** UNDEFINED_OTHER is the one code that informs rather than warns. */
function notices(
  codes: readonly WarningCode[],
  language: Language,
): Record<"warnings" | "informations", MessageItem[]> {
  const { warnings = [], informations = [] } = Object.groupBy(
    codes.map((code) => describeCode(code, language)),
    ({ extensions }) => extensions.code === "UNDEFINED_OTHER" ? "informations" : "warnings",
  );
  return { warnings, informations };
}
