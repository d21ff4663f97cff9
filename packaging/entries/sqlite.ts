/** Takes the place of `node:sqlite` in the library, to say what to do where there is none. */

import { Failure } from "../../firmware/errors.ts";

const sqlite = await import("node:sqlite").catch(() => {
  throw new Failure(
    "simulate() needs node:sqlite for an image, and this Node lacks it; " +
      "use run(), or Node 22.13 or later",
  );
});

export const DatabaseSync = sqlite.DatabaseSync;
