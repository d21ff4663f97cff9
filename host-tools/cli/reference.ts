/** Settings and operations, described from their declarations. */

import type { Fields } from "../../firmware/fields.ts";
import type { Setting } from "../../firmware/settings.ts";
import type { Operation } from "../drivers/driver.ts";
import { table } from "./terminal.ts";

export interface FieldReference {
  readonly name: string;
  readonly summary: string;
  readonly expects: string;
  readonly default?: string;
  readonly required: boolean;
  readonly factory?: boolean;
}

export interface OperationReference {
  readonly name: string;
  readonly summary: string;
  readonly parameters: readonly FieldReference[];
}

export function describeFields(fields: Fields): FieldReference[] {
  return Object.entries(fields).map(([name, field]: [string, Setting]) => ({
    name,
    summary: field.summary,
    expects: field.format.expects,
    default: field.default,
    required: field.default === undefined && !field.optional,
    factory: field.factory,
  }));
}

export function describeOperations(
  operations: Readonly<Record<string, Pick<Operation, "summary" | "parameters">>>,
): OperationReference[] {
  return Object.entries(operations).map(([name, { summary, parameters }]) => ({
    name,
    summary,
    parameters: describeFields(parameters),
  }));
}

export function fieldTable(fields: readonly FieldReference[]): string {
  return table(fields.map((field) => fieldRow(field, "")));
}

export function operationTable(operations: readonly OperationReference[]): string {
  return table(operations.flatMap(({ name, summary, parameters }) => [
    [name, summary],
    ...parameters.map((parameter) => fieldRow(parameter, "  ")),
  ]));
}

/** Joins titled parts, leaving out those with nothing in them. */
export function sections(heading: string, parts: Readonly<Record<string, string>>): string {
  const filled = Object.entries(parts).filter(([, body]) => body !== "");
  return [heading, ...filled.map(([title, body]) => `${title}:\n${body}`)].join("\n\n");
}

function fieldRow(field: FieldReference, indent: string): string[] {
  const remarks = [
    field.expects,
    field.required && "required",
    field.default && `default ${field.default}`,
    field.factory && "fixed at creation",
  ];
  return [`${indent}${field.name}=`, `${field.summary} (${remarks.filter(Boolean).join("; ")})`];
}
