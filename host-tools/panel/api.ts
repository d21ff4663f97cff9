import { UsageError } from "../../firmware/errors.ts";
import { chooseName, quote } from "../../firmware/suggest.ts";
import type { Question } from "../runtime/protocol.ts";
import type { Supervisor } from "../runtime/supervisor.ts";
import type { DeviceState } from "./api-types.ts";
import type { Feed } from "./feed.ts";
import { Rejection, respond, respondInJson, STATUS } from "./responses.ts";
import { type Remote, ROUTES } from "./routes.ts";

const MAX_WAITS = 256;

/** Answers the requests under `/api`, once they have been let in. */
export class Api {
  private waits = 0;

  constructor(private readonly supervisor: Supervisor, private readonly feed: Feed) {}

  async answer(method: string, path: string, body: Uint8Array): Promise<Response> {
    const answer = await chooseMethod(method, this.find(path, body))();
    return answer instanceof Response ? answer : respondInJson(answer);
  }

  /** What each method does at a path. */
  private find(path: string, body: Uint8Array): Record<string, () => Promise<object>> {
    const { ids } = this.supervisor;
    if (/^\/api\/events\/?$/.test(path)) return { GET: () => this.stream(ids) };
    if (/^\/api\/devices\/?$/.test(path)) return { GET: () => this.list(ids) };
    const [, id, route = ""] = /^\/api\/devices\/([^/]+)(?:\/([^/]+))?\/?$/.exec(path) ?? [];
    if (id === undefined) {
      throw new Rejection(STATUS.notFound, `there is no ${quote(path)}; start at /api/devices`);
    }
    const device = this.remote(lookUp("device", id, ids));
    const actions = ROUTES[route && lookUp("route", route, Object.keys(ROUTES).filter(Boolean))];
    return Object.fromEntries(
      Object.entries(actions).map(([method, act]) => [method, () => act(device, body)]),
    );
  }

  private remote(id: string): Remote {
    const { supervisor } = this;
    return {
      description: () => supervisor.ask(id, { type: "description" }),
      state: () => supervisor.ask(id, { type: "state" }),
      waitFor: (text, milliseconds) => this.wait(id, { type: "wait", text, milliseconds }),
      control: (control) => supervisor.control(id, control),
      events: () => this.stream([id]),
    };
  }

  private async list(ids: readonly string[]): Promise<object> {
    return { devices: await Promise.all(ids.map((id) => this.remote(id).description())) };
  }

  private async wait(id: string, question: Question): Promise<DeviceState | undefined> {
    if (this.waits === MAX_WAITS) {
      throw new Rejection(STATUS.tooMany, `${MAX_WAITS} requests are waiting for text already`);
    }
    this.waits++;
    return await this.supervisor.ask<DeviceState | undefined>(id, question)
      .finally(() => this.waits--);
  }

  private stream(ids: readonly string[]): Promise<Response> {
    const events = this.feed.open(ids);
    // A device that is being restarted will announce itself.
    for (const id of ids) this.supervisor.ask(id, { type: "announce" }).catch(() => {});
    return Promise.resolve(respond("application/x-ndjson", events));
  }
}

export function chooseMethod<Value>(method: string, table: Readonly<Record<string, Value>>): Value {
  if (Object.hasOwn(table, method)) return table[method];
  const allow = Object.keys(table).join(", ");
  throw new Rejection(STATUS.wrongMethod, `use ${allow} here, not ${quote(method)}`, { allow });
}

/** The name that a part of a path stands for. */
function lookUp(kind: string, part: string, names: readonly string[]): string {
  try {
    return chooseName(kind, decodeURIComponent(part), names);
  } catch (error) {
    if (error instanceof UsageError) throw new Rejection(STATUS.notFound, error.message);
    throw new UsageError(`${quote(part)} is not percent-encoded text`);
  }
}
