/** Routes of our own, for whoever plays the tax officer. They take and give JSON. */

import { isJsonObject } from "../../../bus/net/api.ts";
import { SETTINGS } from "../../../devices/sdc/settings.ts";
import { EXCHANGES, isReceive, type RecordCommand } from "../../../devices/vsdc/exchanges.ts";
import { checkRows, type LooseRow } from "../../../devices/vsdc/rows.ts";
import { parseJson } from "../../../firmware/codec/json.ts";
import { decodeTextFile } from "../../../firmware/codec/text.ts";
import { Failure } from "../../../firmware/errors.ts";
import { parseAs } from "../../../firmware/fields.ts";
import { chooseName } from "../../../firmware/suggest.ts";
import { HttpStatus } from "../refusal.ts";
import { type Keyring, readKeys } from "./keyring.ts";
import { understood, type VsdcExchange } from "./vsdc/exchange.ts";

const RECORDS_PATH = "/records/";

export class Office {
  constructor(private readonly keyring: Keyring, private readonly vsdc: VsdcExchange) {}

  /** Gives undefined for a request that is not for one of its routes. */
  handle(method: string, url: URL, body: Uint8Array): Response | undefined {
    try {
      const route = `${method} ${url.pathname}`;
      if (route === "POST /devices") return this.enrol(readJson(body));
      if (route === "GET /audit") return Response.json({ devices: this.vsdc.filings.audit() });
      if (!url.pathname.startsWith(RECORDS_PATH)) return undefined;
      if (method === "GET") return this.list(url);
      return method === "POST" ? this.publish(url, readJson(body)) : undefined;
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      return Response.json({ error: error.message }, { status: HttpStatus.badRequest });
    }
  }

  private enrol(given: unknown): Response {
    if (!isJsonObject(given) || typeof given.serial !== "string" || !isJsonObject(given.keys)) {
      throw new Failure("a device is its serial and keys, as inspect --secrets --json prints them");
    }
    this.keyring.enrol(given.serial, readKeys(given.keys));
    return Response.json({ serial: given.serial }, { status: HttpStatus.created });
  }

  private list(url: URL): Response {
    const { command, tin } = tableAt(url);
    const { publications, filings } = this.vsdc;
    const rows = isReceive(command) ? publications.list(command, tin) : filings.list(command, tin);
    return Response.json({ rows });
  }

  private publish(url: URL, given: unknown): Response {
    const { command, tin } = tableAt(url);
    if (!isReceive(command)) throw new Failure(`only a device can send ${command}`);
    const list = Array.isArray(given) ? given : [given];
    if (!list.every(isRow)) throw new Failure("a record is a JSON object of texts and numbers");
    const rows = understood(checkRows(command, list));
    this.vsdc.publications.publish(command, rows, tin);
    return Response.json({ published: rows.length }, { status: HttpStatus.created });
  }
}

function tableAt({ pathname, searchParams }: URL): { command: RecordCommand; tin?: string } {
  const name = pathname.slice(RECORDS_PATH.length);
  const command = chooseName("command", name, Object.keys(EXCHANGES)) as RecordCommand;
  const tin = searchParams.get("tin");
  return tin === null ? { command } : { command, tin: parseAs("tin", SETTINGS.tin.format, tin) };
}

function readJson(body: Uint8Array): unknown {
  return parseJson(decodeTextFile(body) ?? "");
}

function isRow(value: unknown): value is LooseRow {
  return isJsonObject(value) &&
    Object.values(value).every((tag) => tag === null || typeof tag !== "object");
}
