import type { Gesture } from "./user.ts";

/** What starts an event. With its time and its mishaps, it is all that decides the outcome. */
export type Input =
  | { readonly connector: number; readonly frame: Uint8Array }
  /** The timer's place among those that the firmware made, and its name for people. */
  | { readonly timer: number; readonly name: string }
  | { readonly power: boolean }
  | Gesture;

/** Something that goes wrong with a commit. */
export type Mishap =
  | { readonly kind: "cut-before-commit" | "cut-after-commit" }
  | { readonly kind: "damaged" | "unwritable"; readonly message: string };
