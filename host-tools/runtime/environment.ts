/** How a host program learns where its devices are. */

import type { PortInfo } from "../gadgets/gadget.ts";
import type { PanelAccess } from "../panel/server.ts";
import { formatAddress } from "../system/network.ts";
import type { RunningDevice } from "./protocol.ts";

export function readyEvent(devices: readonly RunningDevice[], panel?: PanelAccess): string {
  return JSON.stringify({
    event: "ready",
    devices: devices.map(({ id, device, info, handovers }) => ({
      id,
      device,
      info,
      ports: handovers.map((handover) => handover.info),
    })),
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
  panel?: PanelAccess,
): Record<string, string> {
  const environment: Record<string, string> = { SOLDERLESS_READY: readyEvent(devices, panel) };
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
  return environment;
}
