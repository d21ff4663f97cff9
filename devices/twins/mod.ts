import type { Device } from "../../bus/device.ts";
import { LINES_CHART } from "../../bus/net/lines.ts";
import { socketConnector } from "../../bus/net/socket.ts";
import { birthDateOf, everyone } from "./register.ts";
import { Server } from "./server.ts";
import { SESSION_CHART } from "./session.ts";

export const device: Device = {
  name: "twins",
  summary: "The Twins service, a line protocol that finds people who share a birthday",
  connectors: [socketConnector()],
  settings: {},
  charts: [SESSION_CHART, LINES_CHART],
  manufacture() {},
  boot: (hardware) => new Server(hardware),
  info: () => ({}),
  inspect: (storage) => ({
    people: everyone(storage).values().map((name) => ({ name, ...birthDateOf(storage, name) })),
  }),
};
