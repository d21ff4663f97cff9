import { type Connector, MAIN_CONNECTOR } from "../../bus/device.ts";
import { uplinkConnector } from "../../bus/net/http.ts";
import { sdSlotConnector } from "../../bus/sd-slot.ts";
import { uartConnector } from "../../bus/uart/connector.ts";
import { createDecoder } from "./decoder.ts";

const BAUD = 9600;

/** Positions in `CONNECTORS`. These are ports 1, 4 and 3 of 2.7. */
export const SERIAL = MAIN_CONNECTOR;
export const MODEM = 1;
export const SD_SLOT = 2;

export const CONNECTORS: readonly Connector[] = [
  uartConnector(BAUD, createDecoder),
  uplinkConnector("modem"),
  sdSlotConnector("sd"),
];
