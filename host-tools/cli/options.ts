/** Options and operands that several commands share. */

import { UsageError } from "../../firmware/errors.ts";
import { type Format, oneOf, type Texts } from "../../firmware/fields.ts";
import { quote } from "../../firmware/suggest.ts";
import type { StationOptions } from "../runtime/station.ts";
import type { TargetOptions } from "../runtime/target.ts";
import { readJson, readText } from "../system/files.ts";
import { ISO_TIME } from "../system/iso-time.ts";
import type { Arguments, Option } from "./arguments.ts";

export const SET: Option = {
  value: "K=V",
  repeatable: true,
  summary: "a setting; K=@FILE takes the value from a file",
};

export const LISTEN: Option = { value: "ADDRESS", summary: "listen there instead of on loopback" };

export const TARGET_OPTIONS: Readonly<Record<string, Option>> = {
  set: SET,
  seed: { value: "N", summary: "make keys and nonces repeatable, and so not secret" },
  clock: { value: "ISO-TIME", summary: "start the device's clock then; UTC unless it has a zone" },
};

/** For a device that runs in this process. */
export const STATION_OPTIONS: Readonly<Record<string, Option>> = {
  confirm: {
    value: "auto|deny|manual",
    summary: "an automatic user unlocks the device and approves all (the default), or denies all",
  },
  fault: {
    value: "SPEC",
    repeatable: true,
    summary: "break the wire, the power or the storage, as in drop:nth=2 or corrupt:rate=5%",
  },
  trace: { value: "FILE", summary: "record the session, secrets included, for replay and debug" },
};

export function stationOptions(given: Arguments): StationOptions {
  return {
    confirm: given.value("confirm", oneOf("auto", "deny", "manual")),
    faults: given.all("fault"),
    trace: given.text("trace"),
  };
}

export const SEED: Format<string> = {
  expects: "a whole number",
  parse: (text) => /^\d{1,80}$/.test(text) ? BigInt(text).toString() : undefined,
};

export function targetOptions(given: Arguments): TargetOptions {
  return {
    settings: parseAssignments(given.all("set")),
    seed: given.value("seed", SEED),
    time: given.value("clock", ISO_TIME),
  };
}

/** Reads `K=V`, `K=@FILE`, and `@FILE` for a JSON object of them. A later value wins. */
export function parseAssignments(items: readonly string[]): Texts {
  return Object.fromEntries(
    items.flatMap((item) => item.startsWith("@") ? readObject(item.slice(1)) : [assignment(item)]),
  );
}

function assignment(item: string): [string, string] {
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(item) ?? [];
  if (name === undefined) throw new UsageError(`${quote(item)} is not of the form NAME=VALUE`);
  if (value.startsWith("@@")) return [name, value.slice(1)];
  return [name, value.startsWith("@") ? readText(value.slice(1)).trim() : value];
}

function readObject(path: string): [string, string][] {
  const object = readJson(path);
  if (typeof object !== "object" || object === null || Array.isArray(object)) {
    throw new UsageError(`${path} must hold a JSON object of names and values`);
  }
  return Object.entries(object).filter(([, value]) => value !== null)
    .map(([name, value]) => [name, typeof value === "string" ? value : JSON.stringify(value)]);
}

/** A device's name, or an image's without its folder and ending. */
export function idOf(target: string): string {
  return /([^/\\]+?)(\.[^./\\]*)?$/.exec(target)?.[1] ?? target;
}
