import assert from "node:assert/strict";
import { DEVICES } from "../../devices/mod.ts";
import { loadLink } from "../../host-tools/links/mod.ts";
import { servePanel } from "../../host-tools/panel/server.ts";
import { Supervisor } from "../../host-tools/runtime/supervisor.ts";
import { loadDevice } from "../../host-tools/runtime/target.ts";

/** A client of the control API. `access` is the `panel` of the ready event. */
export function panelClient({ url, token }) {
  const authorization = `Bearer ${token}`;

  async function request(method, path, body, headers = {}) {
    const response = await fetch(`${url}/api/${path}`, {
      method,
      headers: { authorization, ...headers },
      body: body?.constructor === Object ? JSON.stringify(body) : body,
    });
    return { status: response.status, headers: response.headers, body: await response.json() };
  }

  async function succeed(...args) {
    const { status, body } = await request(...args);
    assert.equal(status, 200, body.error);
    return body;
  }

  /** For `await using`. `next` gives the next event that a predicate accepts, or none at the end. */
  async function stream(path) {
    const response = await fetch(`${url}/api/${path}`, { headers: { authorization } });
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let lines = [""];
    async function next(accepts) {
      while (true) {
        while (lines.length > 1) {
          const line = lines.shift();
          if (line !== "" && accepts(JSON.parse(line))) return JSON.parse(line);
        }
        const { done, value } = await reader.read();
        if (done) return undefined;
        lines = (lines[0] + value).split("\n");
      }
    }
    return { next, [Symbol.asyncDispose]: () => reader.cancel() };
  }

  return {
    request,
    stream,
    get: (path) => succeed("GET", path),
    post: (path, body) => succeed("POST", path, body),
  };
}

async function listenerOf(name) {
  const link = name in DEVICES ? await loadLink(await loadDevice(name)) : undefined;
  return link?.attachments.includes("http") ? "http" : "tcp";
}

/** Runs these devices behind one panel, each on a TCP port, for `await using`. */
export async function startPanel(names, { entry, ...plan } = {}) {
  const supervisor = new Supervisor({ entry, workers: 1, onEvent() {}, onFailure: assert.ifError });
  const panel = servePanel(supervisor, { host: "127.0.0.1", port: 0 });
  const common = { settings: {}, seed: "1", watched: true, ...plan };
  const devices = await supervisor.start(
    await Promise.all(names.map(async (id) => (
      { id, target: id, attachments: [await listenerOf(id)], ...common }
    ))),
  );
  return {
    ...panelClient(panel.access),
    access: panel.access,
    port: devices[0].handovers[0].info,
    async [Symbol.asyncDispose]() {
      await supervisor[Symbol.asyncDispose]();
      await panel[Symbol.asyncDispose]();
    },
  };
}
