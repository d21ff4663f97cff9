import { parseAs } from "../../firmware/fields.ts";
import type { Station } from "../runtime/station.ts";
import { type Address, LOOPBACK, PORT_NUMBER, TcpServer } from "../system/network.ts";
import type { Attachment, Handover } from "./gadget.ts";

export function attach(station: Station, port?: string, previous?: Handover): Attachment {
  const address = listeningAddress(station, port, previous);
  const server = new TcpServer(address, (connection) => station.end.serve(connection));
  return { info: { kind: "tcp", ...server.address }, close: () => server.close() };
}

/** Where an attachment with an optional `:PORT` listens. */
export function listeningAddress(station: Station, port = "0", previous?: Handover): Address {
  return {
    host: station.options.listen ?? LOOPBACK,
    port: previous?.info.port ?? parseAs("the port", PORT_NUMBER, port),
  };
}
