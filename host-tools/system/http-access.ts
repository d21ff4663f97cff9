/** What both `--attach http` and `--via http://` take after their address. */

import { sha256 } from "@noble/hashes/sha2.js";
import { equalBytes } from "../../firmware/codec/bytes.ts";
import { encodeUtf8 } from "../../firmware/codec/text.ts";
import { UsageError } from "../../firmware/errors.ts";
import { matching, parseAs } from "../../firmware/fields.ts";
import { readText } from "./files.ts";

const TOKEN = matching(/^[!-~]{1,4096}$/, "1 to 4096 ASCII characters without spaces");
const OPTION = /^(token|tls|mtls)=(.+)$/is;

export interface HttpAccess {
  /** What comes before the options. */
  readonly address?: string;
  readonly token?: string;
  readonly tls?: { readonly folder: string; readonly mutual: boolean };
}

/** No message repeats the text, since any part of it may be a mistyped token. */
export function parseHttpAccess(text: string): HttpAccess {
  const items = text.split(",");
  const address = items[0].includes("=") ? undefined : items.shift() || undefined;
  const options = new Map<string, string>();
  for (const item of items) {
    const [, name, value] = OPTION.exec(item) ?? [];
    if (name === undefined || options.has(name.toLowerCase())) {
      throw new UsageError(
        "the HTTP options are token=TOKEN, tls=FOLDER and mtls=FOLDER, once each",
      );
    }
    options.set(name.toLowerCase(), value);
  }
  const { token, tls, mtls } = Object.fromEntries(options) as Partial<Record<string, string>>;
  if (tls && mtls) throw new UsageError("give tls=FOLDER or mtls=FOLDER, not both");
  const folder = tls ?? mtls;
  return {
    address,
    token: token && readToken(token),
    tls: folder === undefined ? undefined : { folder, mutual: mtls !== undefined },
  };
}

/** `@FILE` keeps a token out of the list of processes. */
export function readToken(text: string): string {
  const token = /^@[^@]/.test(text) ? readText(text.slice(1)).trim() : text.replace(/^@@/, "@");
  return parseAs("the token", TOKEN, token, true);
}

export function findTokenProblem(
  authorization: string | undefined,
  token: string,
): string | undefined {
  const [, given] = /^Bearer +(.+)$/i.exec(authorization ?? "") ?? [];
  if (given === undefined) return "the header Authorization: Bearer TOKEN is missing";
  // Comparing digests hides the token's length too.
  const matches = equalBytes(sha256(encodeUtf8(given)), sha256(encodeUtf8(token)));
  return matches ? undefined : "the bearer token is wrong";
}
