/** @import { DeviceDescription, StreamEvent } from "../api-types.ts" */

/** The API answered, and said no. */
export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export class Client {
  constructor(token) {
    this.token = token;
  }

  /** @returns {Promise<DeviceDescription[]>} */
  async devices(signal) {
    const response = await this.request("/api/devices", { signal });
    return (await response.json()).devices;
  }

  async command(id, action, body = {}, method = "POST") {
    const response = await this.request(routeTo(id, action), {
      method,
      body: JSON.stringify(body),
    });
    return await response.json();
  }

  /**
   * A device's events, in the batches in which they arrive.
   * @returns {AsyncGenerator<StreamEvent[]>}
   */
  async *events(id, signal) {
    const response = await this.request(routeTo(id, "events"), { signal });
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let rest = "";
    while (true) {
      const { done, value } = await reader.read();
      if (done || signal.aborted) return;
      const lines = (rest + value).split("\n");
      rest = lines.pop();
      yield lines.filter(Boolean).map((line) => JSON.parse(line));
    }
  }

  async request(path, options) {
    // A header cannot hold every character, and `fetch` would fail as if the server were gone.
    if (!/^[!-~]+$/.test(this.token)) throw new Refusal(401, "there is no token");
    const headers = { "Authorization": `Bearer ${this.token}`, "Content-Type": "application/json" };
    const response = await fetch(path, { ...options, headers });
    if (!response.ok) throw new Refusal(response.status, (await response.json()).error);
    return response;
  }
}

const routeTo = (id, action) => `/api/devices/${encodeURIComponent(id)}/${action}`;
