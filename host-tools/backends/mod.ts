import type { Backend } from "./backend.ts";

/** Every back end, loaded on demand. */
export const BACKENDS: Readonly<Record<string, () => Promise<{ readonly backend: Backend }>>> = {
  rwanda: () => import("./rwanda/mod.ts"),
};
