/** Takes a packet in: keeps each record once, verifies its signature and follows the counters. */

import { createHash, createPublicKey, type KeyObject, verify } from "node:crypto";
import { canonicalJson } from "../../../devices/fdm/canonical-json.ts";
import { COUNT } from "../../../devices/fdm/cloud/protocol.ts";
import { MAX_COUNTER } from "../../../devices/fdm/verification-url.ts";
import {
  isObject,
  listOf,
  numberIn,
  objectOf,
  type Shape,
  textIn,
} from "../../../firmware/codec/shape.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { integer, matching, TEXT } from "../../../firmware/fields.ts";
import { quote } from "../../../firmware/suggest.ts";
import type { BackendEvent } from "../backend.ts";
import type { Module, Registry } from "./registry.ts";

interface EventEntry {
  readonly enrichedEventData: {
    readonly fdmId: string;
    readonly eventLabel: string;
    readonly eventCounter: number;
    readonly totalCounter: number;
  };
  readonly digitalSignature: string;
}

interface CorruptEntry {
  readonly rawCounter: number;
  readonly rawInfo: string;
}

type Entry = EventEntry | CorruptEntry;

export interface Packet {
  readonly fdmId: string;
  readonly events: readonly Entry[];
}

const COUNTER = numberIn(integer(1, MAX_COUNTER));

/** JSON can spell a number that has no canonical form, such as 1e999. */
const FINITE: Shape = (value, path) => {
  if (typeof value === "number" && !Number.isFinite(value)) return `${path} is too large a number`;
  if (typeof value !== "object" || value === null) return undefined;
  return Object.values(value).map((member) => FINITE(member, path)).find(Boolean);
};

const EVENT_ENTRY = objectOf({
  enrichedEventData: objectOf({
    fdmId: textIn(TEXT),
    eventLabel: textIn(matching(/^[NPFSIRCT]$/, "one of N, P, F, S, I, R, C, T")),
    eventCounter: COUNTER,
    totalCounter: COUNTER,
  }),
  digitalSignature: textIn(TEXT),
});

const CORRUPT_ENTRY = objectOf({
  rawCounter: COUNTER,
  rawBytes: textIn(TEXT),
  rawInfo: textIn(TEXT),
});

const ENTRY: Shape = (value, path) =>
  (isObject(value) && "rawCounter" in value ? CORRUPT_ENTRY : EVENT_ENTRY)(value, path) ??
    FINITE(value, path);

export const PACKET = objectOf({
  unsentEventCount: numberIn(COUNT),
  fdmId: textIn(TEXT),
  events: listOf(ENTRY),
});

/** Call it in a transaction. A record with a finding is kept too: resending would not mend it. */
export function takeIn(registry: Registry, module: Module, packet: Packet): BackendEvent[] {
  const { fdmId } = module;
  const key = createPublicKey({ key: module.key, format: "jwk" });
  const counters = { ...module.counters };
  const events = packet.events.flatMap((entry): BackendEvent[] => {
    if ("rawCounter" in entry) return takeCorrupt(registry, fdmId, entry);
    const { eventLabel, eventCounter, totalCounter } = entry.enrichedEventData;
    const facts = { fdmId, eventLabel, eventCounter, totalCounter };
    const name = `${fdmId} event ${eventLabel} ${eventCounter}/${totalCounter}`;
    const canonical = canonicalJson(entry.enrichedEventData);
    const valid = entry.enrichedEventData.fdmId === fdmId && isSigned(canonical, entry, key);
    // Keyed by its content, a valid event stays one event however its signature is spelt.
    const digest = digestOf(valid ? canonical : canonicalJson(entry));
    if (!registry.addRecord(fdmId, digest, { ...entry, fdmId, valid })) {
      return [{ event: "resent", ...facts, text: `${name} was here already` }];
    }
    const text = `${name}: ${valid ? "signature verified" : "INVALID: not signed by this module"}`;
    const received = { event: "received", ...facts, valid, finding: !valid, text };
    if (!valid) return [received];
    return [
      ...follow(fdmId, counters, "total", totalCounter),
      ...follow(fdmId, counters, eventLabel, eventCounter),
      received,
    ];
  });
  if (events.length > 0) registry.saveModule({ ...module, counters });
  for (const event of events) if (event.finding) registry.addFinding(fdmId, event);
  return events;
}

function takeCorrupt(registry: Registry, fdmId: string, entry: CorruptEntry): BackendEvent[] {
  if (!registry.addRecord(fdmId, digestOf(canonicalJson(entry)), { ...entry, fdmId })) return [];
  const { rawCounter, rawInfo } = entry;
  const text = `${fdmId} CORRUPT record ${rawCounter}: ${quote(rawInfo)}`;
  return [{ event: "corrupt", fdmId, rawCounter, rawInfo, finding: true, text }];
}

/** The module signs with `@noble/curves`, so this checks with another implementation. */
function isSigned(canonical: string, { digitalSignature }: EventEntry, key: KeyObject): boolean {
  if (!/^[A-Za-z\d+/]{86}==$/.test(digitalSignature)) return false;
  const signature = Uint8Array.fromBase64(digitalSignature);
  return verify("sha256", encodeUtf8(canonical), { key, dsaEncoding: "ieee-p1363" }, signature);
}

/** Moves a counter on to `value`. Counters wrap, so the shorter way round says which way it went. */
function follow(
  fdmId: string,
  counters: Record<string, number>,
  counter: string,
  value: number,
): BackendEvent[] {
  const previous: number | undefined = counters[counter];
  counters[counter] = value;
  const first = (previous ?? 0) % MAX_COUNTER + 1;
  const skipped = (value - first + MAX_COUNTER) % MAX_COUNTER;
  if (skipped === 0) return [];
  if (previous !== undefined && skipped > MAX_COUNTER / 2) {
    const text = `${fdmId} REWIND: counter ${counter} is ${value} after ${previous}`;
    return [{ event: "rewind", fdmId, counter, previous, value, finding: true, text }];
  }
  const last = value - 1 || MAX_COUNTER;
  const text = `${fdmId} GAP: counter ${counter} lacks ${first}${skipped > 1 ? ` to ${last}` : ""}`;
  return [{ event: "gap", fdmId, counter, first, last, finding: true, text }];
}

function digestOf(text: string): Uint8Array {
  return createHash("sha256").update(text).digest();
}
