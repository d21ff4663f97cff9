import type { BackendEvent } from "../backends/backend.ts";
import { addressOf, type Company, readyEvent } from "../runtime/environment.ts";
import type { DeviceEvent } from "../runtime/events.ts";
import type { RunningDevice } from "../runtime/protocol.ts";
import type { LogStream } from "./log-stream.ts";
import { complain, oneLine, table } from "./terminal.ts";

/** What `run` prints: the ready event first, then each event, for a person or as JSON. */
export class RunLog {
  errors = 0;
  /** Events from before the ready event, which must come first. */
  private early: (() => void)[] | undefined = [];
  private crowded = false;
  private readonly lastErrors = new Map<string, string>();

  constructor(private readonly stream: LogStream, private readonly json: boolean) {}

  ready(devices: readonly RunningDevice[], company: Company): void {
    this.crowded = devices.length > 1;
    this.stream.write(this.json ? readyEvent(devices, company) : introduceAll(devices, company));
    const early = this.early ?? [];
    this.early = undefined;
    for (const write of early) write();
  }

  event(event: DeviceEvent): void {
    if (this.early) return void this.early.push(() => this.event(event));
    if (event.event === "error") this.error(event.id, event.text, event.stack);
    if (this.json) return this.stream.write(JSON.stringify(event));
    const text = describe(event);
    const who = this.crowded ? `${event.id}: ` : "";
    if (text) this.stream.write(`${event.time.slice(11, -1)}  ${oneLine(who + text)}`);
  }

  backendEvent(id: string, event: BackendEvent): void {
    if (this.early) return void this.early.push(() => this.backendEvent(id, event));
    const time = new Date().toISOString();
    if (this.json) this.stream.write(JSON.stringify({ event: "backend", id, time, report: event }));
    else this.stream.write(`${time.slice(11, -1)}  ${oneLine(`${id}: ${event.text}`)}`);
  }

  /** A full disk fails every write in the same way, and is worth saying once for each device. */
  private error(id: string, text: string, stack?: string): void {
    this.errors++;
    if (text === this.lastErrors.get(id)) return;
    this.lastErrors.set(id, text);
    complain(`${id}: ${text}`);
    if (stack && !this.json) this.stream.write(stack);
  }
}

function introduceAll(
  devices: readonly RunningDevice[],
  { panel, backends = [] }: Company,
): string {
  const rows = devices.map((
    { id, handovers },
  ) => [id, handovers.map(({ info }) => addressOf(info)).join(" ")]);
  return [
    devices.length === 1
      ? introduce(devices[0])
      : `${devices.length} devices are ready:\n${table(rows)}\n`,
    ...backends.map(({ id, url }) => `The back end ${id} is at ${url}\n`),
    ...panel ? [`The panel is at ${panel.page}\n`] : [],
  ].join("\n");
}

export function introduce({ id, info, handovers }: RunningDevice): string {
  const facts = Object.entries(info).filter(([, value]) => !`${value}`.includes("\n"));
  const ports = handovers.map(({ info: port }) => [
    port.kind,
    addressOf(port) + (port.link ? ` (linked as ${port.link})` : ""),
  ]);
  const summary = facts.map(([name, value]) => `${name} ${value}`).join(", ");
  return `${id} is ready${summary && ` (${summary})`}. Connect to:\n${table(ports)}\n`;
}

function describe(event: DeviceEvent): string | undefined {
  switch (event.event) {
    case "traffic":
      if (event.routine) return undefined;
      return `${event.connector} ${event.direction === "in" ? ">" : "<"} ${event.text}`;
    case "note":
    case "fault":
      return `${event.event}: ${event.text}`;
    case "power":
      return `power ${event.on ? "on" : "off"}`;
    case "panel": {
      const lit = Object.keys(event.leds).filter((name) => event.leds[name]);
      const screen = event.screen.length > 0 && `screen: ${event.screen.join(" | ")}`;
      return [screen, lit.length > 0 && `lit: ${lit.join(", ")}`].filter(Boolean).join("; ");
    }
    case "error":
      return undefined;
  }
}
