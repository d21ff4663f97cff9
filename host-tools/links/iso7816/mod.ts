import type { Link } from "../link.ts";
import { CardReader } from "./reader.ts";
import { VpcdPort } from "./vpcd.ts";

export const link: Link = {
  attachments: ["vpcd", "ccid-serial", "tcp", "usbip"],
  openEnd: (board) => new CardReader(board),
  connect: (stream) => new VpcdPort(stream),
};
