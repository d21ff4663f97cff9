import { decodeMessage } from "../../bus/message.ts";
import { httpConnector, respond } from "../../bus/net/http.ts";
import { decodeUtf8 } from "../../firmware/codec/text.ts";

export const MAX_BODY_BYTES = 1000;

/** Answers each request with that request, as JSON. */
export const echoHttp = (wordRefusal) => ({
  name: "echo-http",
  summary: "echoes",
  connectors: [httpConnector(MAX_BODY_BYTES, wordRefusal)],
  settings: {},
  charts: [],
  manufacture() {},
  boot: (hardware) => ({
    receive(_connector, bytes, offset, length) {
      const { id, body, ...head } = decodeMessage(bytes, offset, length);
      const echo = JSON.stringify({ ...head, body: decodeUtf8(body) });
      respond(hardware, id, 200, "application/json", echo);
    },
  }),
  info: () => ({}),
  inspect: () => ({}),
});
