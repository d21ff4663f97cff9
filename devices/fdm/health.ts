/** The state and the warnings that follow from a module's memory and its settings. */

import { defineChart, type StateOf } from "../../firmware/machine.ts";
import type { StorageReader } from "../../firmware/storage.ts";
import { bufferUse } from "./buffer.ts";
import type { WarningCode } from "./codes.ts";
import { activeWarnings, type Parameters, readParameters } from "./parameters.ts";
import type { StoredSettings } from "./settings.ts";

/** The way back to `uninitialised` is for an initialisation that could not be stored. */
export const MODULE_CHART = defineChart("module", {
  uninitialised: ["operational", "buffer-full", "locked"],
  operational: ["buffer-full", "locked", "uninitialised"],
  "buffer-full": ["operational", "locked", "uninitialised"],
  locked: ["operational", "buffer-full", "uninitialised"],
});

export type ModuleState = StateOf<typeof MODULE_CHART>;

export interface Health {
  readonly state: ModuleState;
  readonly parameters: Parameters;
  readonly bufferCapacityUsed: number;
  readonly warnings: readonly WarningCode[];
}

/** The least use that is reported when a setting, and not the buffer, raises the code. */
const STAGED_PERCENT = { nearFull: 75, full: 100 } as const;

export function assess(
  storage: StorageReader,
  settings: StoredSettings,
  now: number,
  parameters = readParameters(storage),
): Health {
  const { percent, nearFull, full } = bufferUse(storage, parameters.maxBuffer);
  const warnings = new Set([...activeWarnings(parameters, now), ...settings.warnings]);
  if (nearFull) warnings.add("BUFFER_NEAR_FULL");
  return {
    state: stateOf(parameters, full, settings),
    parameters,
    bufferCapacityUsed: Math.max(percent, stagedPercent(settings)),
    warnings: [...warnings],
  };
}

function stateOf(parameters: Parameters, full: boolean, { error }: StoredSettings): ModuleState {
  if (!parameters.initialized || error === "FDM_NOT_OPERATIONAL") return "uninitialised";
  if (parameters.locked || error === "FDM_LOCKED") return "locked";
  return full || error === "BUFFER_FULL" ? "buffer-full" : "operational";
}

function stagedPercent({ error, warnings }: StoredSettings): number {
  if (error === "BUFFER_FULL") return STAGED_PERCENT.full;
  return warnings.includes("BUFFER_NEAR_FULL") ? STAGED_PERCENT.nearFull : 0;
}
