import { serverTls } from "../../system/tls-folder.ts";
import type { Backend } from "../backend.ts";
import { operations } from "./operations.ts";
import { Registry } from "./registry.ts";
import { TaxCoreServer } from "./server.ts";
import { keyOf, SETTINGS } from "./settings.ts";

export const backend: Backend<typeof SETTINGS> = {
  summary: "TaxCore.API: configures an E-SDC, verifies its invoices and gives proofs of audit",
  settings: SETTINGS,
  operations,
  async open(settings, report) {
    const identity = await serverTls(settings.state, settings.host);
    const options = { identity, key: keyOf(settings), forcedStatus: settings["force-status"] };
    return new TaxCoreServer(Registry.create(settings.state), options, report);
  },
};
