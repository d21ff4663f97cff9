import { UsageError } from "../../firmware/errors.ts";
import { parseAs } from "../../firmware/fields.ts";
import type { Panel } from "../panel/server.ts";
import type { Supervisor } from "../runtime/supervisor.ts";
import { LOOPBACK, PORT_NUMBER } from "../system/network.ts";
import type { Arguments, Option } from "./arguments.ts";

export const PANEL_OPTIONS: Readonly<Record<string, Option>> = {
  panel: {
    value: "[PORT]",
    summary: "serve a page and an HTTP API to watch and handle the device",
  },
  "panel-token": {
    value: "TOKEN",
    summary: "the panel's token, or @FILE, instead of a random one",
  },
};

export async function openPanel(
  given: Arguments,
  supervisor: Supervisor,
): Promise<Panel | undefined> {
  const token = given.text("panel-token");
  if (!given.has("panel")) {
    if (token !== undefined) throw new UsageError("--panel-token needs --panel");
    return undefined;
  }
  const host = given.text("listen") ?? LOOPBACK;
  const port = parseAs("--panel", PORT_NUMBER, given.text("panel") || "0");
  const { servePanel } = await import("../panel/server.ts");
  const { readToken } = await import("../system/http-access.ts");
  return servePanel(supervisor, { host, port }, token === undefined ? undefined : readToken(token));
}
