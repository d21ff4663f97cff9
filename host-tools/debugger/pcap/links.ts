import type { Connector } from "../../../bus/device.ts";
import type { HidConnector } from "../../../bus/usb/hid/connector.ts";
import { concatenate } from "../../../firmware/codec/bytes.ts";
import { CardEncapsulation } from "./card.ts";
import type { Encapsulation } from "./encapsulation.ts";
import { rawPdu } from "./exported-pdu.ts";
import { httpEncapsulation } from "./http.ts";
import { LinkType, uint32 } from "./pcapng.ts";
import { TcpEncapsulation } from "./tcp.ts";
import { UsbEncapsulation } from "./usb.ts";

/** The device is the host of its Bluetooth controller, so what comes in is "received". */
const HCI: Encapsulation = {
  linkType: LinkType.hciWithDirection,
  wrap: (direction, frame) => [
    { direction, bytes: concatenate([uint32(Number(direction === "in")), frame]) },
  ],
};

export function encapsulationOf(connector: Connector): Encapsulation {
  switch (connector.link) {
    case "hid":
      return new UsbEncapsulation(connector as HidConnector);
    case "iso7816":
      return new CardEncapsulation();
    case "ble":
      return HCI;
    case "socket":
      return new TcpEncapsulation();
    case "http":
      return httpEncapsulation("in");
    case "uplink":
      return httpEncapsulation("out");
    default:
      return rawEncapsulation(connector.link.toUpperCase());
  }
}

function rawEncapsulation(protocol: string): Encapsulation {
  return {
    linkType: LinkType.exportedPdu,
    wrap: (direction, frame) => [{ direction, bytes: rawPdu(protocol, direction, frame) }],
  };
}
