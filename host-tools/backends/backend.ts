import type { Facts } from "../../bus/device.ts";
import type { Fields, ValuesOf } from "../../firmware/fields.ts";
import type { Operations } from "../drivers/driver.ts";
import type { Handler } from "../system/http-server.ts";
import type { ServerTls } from "../system/https-server.ts";

/** Something a back end saw or did. `text` is the line a person reads; `--json` prints it all. */
export type BackendEvent = Facts & { readonly event: string; readonly text: string };

/** A running back end. The CLI owns the socket and limits the size of a request's body. */
export interface Service {
  /** Without it, the service speaks plain HTTP. */
  readonly tls?: ServerTls;
  readonly handle: Handler;
  close?(): void;
}

/** The far side that a device reports to, such as a tax authority. */
export interface Backend<Declared extends Fields = Fields> {
  readonly summary: string;
  readonly settings: Declared;
  /** Work that needs no server: `solderless backend NAME OPERATION`. Each gets the settings. */
  readonly operations: Operations<ValuesOf<Declared>>;
  open(
    settings: ValuesOf<Declared>,
    report: (event: BackendEvent) => void,
  ): Service | Promise<Service>;
}
