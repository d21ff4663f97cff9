/** The authority's end of a local audit: the files on the SD card. */

import { join } from "node:path";
import { readDocument } from "../../../devices/esdc/authority/document.ts";
import {
  AuditStatus,
  type CommandResult,
  RESULTS,
} from "../../../devices/esdc/authority/protocol.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { attempt } from "../../system/errors.ts";
import { readInput } from "../../system/files.ts";
import { recordResult, waitingFor } from "./commands.ts";
import { UID_PATTERN } from "./enrolment.ts";
import type { Office } from "./office.ts";
import type { Card } from "./registry.ts";

export interface Reading {
  results: number;
  verified: number;
  readonly problems: string[];
}

/** Takes in the results, the packages and the audit requests. It leaves the card as it is. */
export function readCard(office: Office, root: string): Reading {
  const reading: Reading = { results: 0, verified: 0, problems: [] };
  for (const { name, isDirectory } of entriesOf(root)) {
    const [uid, ...suffix] = name.toUpperCase().split(".");
    if (!UID_PATTERN.test(uid)) continue;
    if (isDirectory) readFolder(office, uid, join(root, name), reading);
    else if (suffix.join() === "RESULTS") readResults(office, uid, join(root, name), reading);
  }
  return reading;
}

/** Writes each card's file whole, even with no commands, so that no old one is left. */
export function writeCard({ registry }: Office, root: string, cards: Iterable<Card>): object[] {
  return [...cards].map(({ uid }) => {
    const commands = waitingFor(registry, uid);
    const file = join(root, `${uid}.commands`);
    attempt(`write ${file}`, () => {
      Deno.mkdirSync(root, { recursive: true });
      Deno.writeTextFileSync(`${file}.part`, `${JSON.stringify(commands, undefined, 2)}\n`);
      Deno.renameSync(`${file}.part`, file);
    });
    return { file, commands: commands.length };
  });
}

function readFolder(office: Office, uid: string, folder: string, reading: Reading): void {
  const paths = entriesOf(folder).filter(({ isDirectory }) => !isDirectory)
    .map(({ name }) => join(folder, name));
  for (const path of paths.filter((path) => /\.json$/i.test(path))) {
    const { status, text } = office.receivePackage(readInput(path));
    if (status === AuditStatus.verified) reading.verified++;
    else reading.problems.push(`${path}: ${text}`);
  }
  for (const path of paths.filter((path) => /\.arp$/i.test(path))) {
    const fault = office.receiveAuditRequest(uid, readInput(path));
    if (fault) reading.problems.push(`${path}: ${fault.reason}`);
  }
}

function readResults(office: Office, uid: string, path: string, reading: Reading): void {
  const results = readDocument<CommandResult[]>(RESULTS, readInput(path), "results");
  if (results instanceof Malformed) return void reading.problems.push(`${path}: ${results.reason}`);
  for (const { commandId, success } of results) {
    if (recordResult(office.registry, uid, commandId, success)) reading.results++;
    else reading.problems.push(`${path}: ${uid} has no command ${commandId}`);
  }
}

/** By name, with invoice 10 after invoice 9. A Mac's hidden companion files are left out. */
function entriesOf(folder: string): Deno.DirEntry[] {
  const { compare } = new Intl.Collator("en", { numeric: true });
  return attempt(`read ${folder}`, () => [...Deno.readDirSync(folder)])
    .filter(({ name }) => !name.startsWith("."))
    .sort((first, second) => compare(first.name, second.name));
}
