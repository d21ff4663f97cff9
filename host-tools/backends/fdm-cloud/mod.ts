import { type Fields, TEXT } from "../../../firmware/fields.ts";
import { serverTls } from "../../system/tls-folder.ts";
import type { Backend } from "../backend.ts";
import { operations } from "./operations.ts";
import { decisionsIn, POLICY_FIELDS } from "./policy.ts";
import { Registry } from "./registry.ts";

const SETTINGS = {
  state: {
    summary: "the folder for the cloud's certificates and all it receives",
    format: TEXT,
    default: "fdm-cloud",
  },
  host: {
    summary: "the name or address for a new folder's server certificate, beside loopback's",
    format: TEXT,
    default: "localhost",
  },
  ...POLICY_FIELDS,
} as const satisfies Fields;

export const backend: Backend<typeof SETTINGS> = {
  summary: "the Belgian tax authority's cloud: initialises an FDM and verifies its events",
  settings: SETTINGS,
  operations,
  async open(settings, report) {
    const { CloudServer } = await import("./server.ts");
    const identity = await serverTls(settings.state, settings.host);
    const registry = Registry.create(settings.state);
    registry.transaction(() => registry.decide(decisionsIn(settings)));
    return new CloudServer(registry, identity, report);
  },
};
