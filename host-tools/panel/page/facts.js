/** @import { DeviceDescription } from "../api-types.ts" */

import { byId, html } from "./dom.js";

/** A longer value, such as a public key, is folded away. */
const LONGEST_OPEN_VALUE = 80;

/** @param {DeviceDescription} device */
export function showFacts({ ports, info }) {
  const facts = [...ports.map((port) => [port.kind, addressOf(port)]), ...Object.entries(info)];
  byId("facts").replaceChildren(
    ...facts.flatMap(([name, value]) => [html("dt", {}, name), html("dd", {}, present(value))]),
  );
}

function addressOf({ path, url, host = "", port = "" }) {
  return path ?? url ?? `${host.includes(":") ? `[${host}]` : host}:${port}`;
}

function present(value) {
  const text = typeof value === "string" ? value : JSON.stringify(value);
  if (text.length <= LONGEST_OPEN_VALUE) return text;
  return html("details", {}, html("summary", {}, "Show"), text);
}
