import type { Connector, Decoder } from "../device.ts";

/** A serial port with 8 data bits, no parity and one stop bit. Its frames are runs of bytes. */
export interface UartConnector extends Connector {
  readonly link: "uart";
  /** The speed a real port is set to, unless the user gives another. */
  readonly baud: number;
}

export function uartConnector(baud: number, createDecoder: () => Decoder): UartConnector {
  return { name: "serial", link: "uart", stream: true, baud, createDecoder };
}
