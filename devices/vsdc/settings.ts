import { matching, oneOf } from "../../firmware/fields.ts";
import type { Settings } from "../../firmware/settings.ts";
import { SETTINGS as SDC } from "../sdc/settings.ts";

/** The SDC's memory reads the stored settings, so any that it lacks must be a `factory` one. */
export const SETTINGS = {
  td: SDC.td,
  tin: SDC.tin,
  ssn: { ...SDC.ssn, default: "SDC007000001" },
  branch: {
    summary: "the owner's branch",
    format: matching(/^\d\d$/, "2 digits"),
    default: "00",
    factory: true,
  },
  key: { ...SDC.key, summary: "the key for the memory and the authority (random unless given)" },
  intkey: SDC.intkey,
  shakey: SDC.shakey,
  vr1: SDC.vr1,
  vr2: SDC.vr2,
  vr3: SDC.vr3,
  vr4: SDC.vr4,
  rurl: { ...SDC.rurl, summary: "the authority's address; without one the device dials nothing" },
  activated: SDC.activated,
  capacity: SDC.capacity,
  fault: { ...SDC.fault, format: oneOf("none", "data", "memory", "clock", "hardware") },
} as const satisfies Settings;
