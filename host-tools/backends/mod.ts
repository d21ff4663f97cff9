import type { Backend } from "./backend.ts";

/** Every back end, loaded on demand. */
export const BACKENDS: Readonly<Record<string, () => Promise<{ readonly backend: Backend }>>> = {
  "fdm-cloud": () => import("./fdm-cloud/mod.ts"),
  rwanda: () => import("./rwanda/mod.ts"),
  sgmf: () => import("./sgmf/mod.ts"),
  taxcore: () => import("./taxcore/mod.ts"),
};
