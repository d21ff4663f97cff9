/**
 * 4.4.9 and the backup list: where to find the SGMF. It can only choose among the addresses that the
 * user gave, so what is dialled is always the user's text and never the server's.
 */

import { Cell } from "../../../firmware/cell.ts";
import type { StorageReader } from "../../../firmware/storage.ts";
import { PROFILE } from "../profile.ts";
import { SERVICE_PATH } from "../protocol/codes.ts";
import type { ServerAddress } from "../protocol/messages.ts";
import type { StoredSettings } from "../settings.ts";

/** The last change of server. It lapses if the user sets a `server-url` other than `from`. */
export const MOVE = new Cell<{ readonly from: string; readonly to: ServerAddress }>("server move");

/** The main one is first. */
export function serversOf(storage: StorageReader, settings: StoredSettings): string[] {
  const configured = settings["server-url"];
  const move = MOVE.read(storage);
  const moved = move?.from === configured ? allowedUrl(settings, move.to) : undefined;
  const backups = PROFILE.read(storage)?.backups ?? [];
  const others = backups.flatMap((backup) => allowedUrl(settings, backup) ?? []);
  return [...new Set([moved ?? configured, ...others, configured])];
}

/** The user's address with this host and port, if there is one. */
export function allowedUrl(settings: StoredSettings, named: ServerAddress): string | undefined {
  return [settings["server-url"], ...settings["allow-servers"]].find((text) => {
    const { hostname, port, protocol } = new URL(text);
    return hostname.replace(/^\[|\]$/g, "") === named.ip.toLowerCase() &&
      Number(port || (protocol === "https:" ? 443 : 80)) === Number(named.port);
  });
}

export function serviceUrl(server: string): string {
  return server.endsWith(SERVICE_PATH) ? server : server + SERVICE_PATH;
}
