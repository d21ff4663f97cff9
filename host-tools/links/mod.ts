import { type Device, MAIN_CONNECTOR } from "../../bus/device.ts";
import type { Link } from "./link.ts";

const LINKS: Readonly<Record<string, () => Promise<{ readonly link: Link }>>> = {
  ble: () => import("./ble/mod.ts"),
  hid: () => import("./hid.ts"),
  http: () => import("./http.ts"),
  iso7816: () => import("./iso7816/mod.ts"),
  socket: () => import("./socket.ts"),
  uart: () => import("./uart.ts"),
};

/** The link of a device's main connector. */
export async function loadLink(device: Device): Promise<Link> {
  return (await LINKS[device.connectors[MAIN_CONNECTOR].link]()).link;
}
