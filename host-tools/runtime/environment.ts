/** How a host program learns where its devices are. */

import type { PortInfo } from "../gadgets/gadget.ts";
import type { PanelAccess } from "../panel/server.ts";
import { formatAddress } from "../system/network.ts";
import type { RunningDevice } from "./protocol.ts";

/** Linux refuses to start a program with a longer variable, and a large fleet's would be. */
const MAX_VARIABLE_CHARACTERS = 120_000;

export interface RunningBackend {
  readonly id: string;
  readonly backend: string;
  readonly url: string;
}

/** What runs beside the devices. */
export interface Company {
  readonly panel?: PanelAccess;
  readonly backends?: readonly RunningBackend[];
}

export function readyEvent(
  devices: readonly RunningDevice[],
  { panel, backends }: Company = {},
): string {
  return JSON.stringify({
    event: "ready",
    devices: devices.map(({ id, device, info, handovers }) => ({
      id,
      device,
      info,
      ports: handovers.map((handover) => handover.info),
    })),
    backends: backends?.length ? backends : undefined,
    panel,
  });
}

/** What a host opens or dials. */
export function addressOf({ path, url, host, port }: PortInfo): string {
  return path ?? url ?? formatAddress({ host: host!, port: port! });
}

/** The first port of each kind, and the very first as `SOLDERLESS_PORT`. */
export function environmentOf(
  devices: readonly RunningDevice[],
  company: Company = {},
): Record<string, string> {
  const { panel, backends = [] } = company;
  const environment: Record<string, string> = {
    SOLDERLESS_READY: readyEvent(devices, company),
    SOLDERLESS_PORTS: devices.map(({ handovers: [{ info }] }) => addressOf(info)).join(" "),
  };
  if (backends.length > 0) environment.SOLDERLESS_BACKEND = backends[0].url;
  if (panel) {
    environment.SOLDERLESS_PANEL_URL = panel.url;
    environment.SOLDERLESS_PANEL_TOKEN = panel.token;
  }
  for (const { info } of devices.flatMap((device) => device.handovers)) {
    const name = `SOLDERLESS_${info.kind.toUpperCase().replaceAll("-", "_")}`;
    environment.SOLDERLESS_PORT ??= addressOf(info);
    environment[name] ??= addressOf(info);
    if (info.port !== undefined) environment[`${name}_PORT`] ??= `${info.port}`;
  }
  return Object.fromEntries(
    Object.entries(environment).filter(([, text]) => text.length <= MAX_VARIABLE_CHARACTERS),
  );
}
