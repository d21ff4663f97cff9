import type { Command } from "../arguments.ts";

interface CommandEntry {
  readonly summary: string;
  load(): Promise<{ readonly command: Command }>;
}

/** Each loads on demand, so that one command does not wait for another's imports. */
export const COMMANDS: Readonly<Record<string, CommandEntry>> = {
  devices: {
    summary: "list the devices, or one device's settings, operations and attachments",
    load: () => import("./devices.ts"),
  },
  create: {
    summary: "make an image: a device whose memory lasts",
    load: () => import("./create.ts"),
  },
  run: {
    summary: "run a device on host ports",
    load: () => import("./run.ts"),
  },
  call: {
    summary: "perform one operation, as the device's host",
    load: () => import("./call.ts"),
  },
  send: {
    summary: "send raw frames from a script and show the replies",
    load: () => import("./send.ts"),
  },
  inspect: {
    summary: "show what an image holds",
    load: () => import("./inspect.ts"),
  },
  debug: {
    summary: "step a device or a trace, forwards and backwards",
    load: () => import("./debug.ts"),
  },
  replay: {
    summary: "run a trace again and show the first difference",
    load: () => import("./replay.ts"),
  },
  fuzz: {
    summary: "fuzz the framing layers and the devices, or your own host program",
    load: () => import("./fuzz.ts"),
  },
  backend: {
    summary: "run the far side that a device reports to, such as a tax authority",
    load: () => import("./backend.ts"),
  },
  decode: {
    summary: "show the fields of a transaction, a block, a key or a frame, and verify them",
    load: () => import("./decode.ts"),
  },
  doctor: {
    summary: "say which attachments this machine can do, and how to supply what is missing",
    load: () => import("./doctor.ts"),
  },
};
