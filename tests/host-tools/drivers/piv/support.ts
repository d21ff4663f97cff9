import { X509Certificate } from "node:crypto";
import { parseFields } from "../../../../firmware/fields.ts";
import { driver } from "../../../../host-tools/drivers/piv/mod.ts";

export const PIN = "123456";
export const PUK = "12345678";
export const PAIRING_CODE = "12345678";

export async function call(session, name, texts = {}) {
  const operation = driver.operations[name];
  return await operation.run(session, parseFields("argument", operation.parameters, texts));
}

export async function certificateOf(session, slot, texts = {}) {
  return new X509Certificate((await call(session, "certificate", { slot, ...texts })).certificate);
}

/** The same card, with `change(command, response)` between it and the driver. */
export function through({ port }, change) {
  let command;
  return {
    port: {
      write: (bytes) => port.write(command = bytes),
      read: async (patience) => change(command, (await port.read(patience)).slice()),
    },
  };
}
