import { SERVICE_PATH } from "../../../devices/sgmf/protocol/codes.ts";
import { CONTENT_TYPE } from "../../../devices/sgmf/protocol/envelope.ts";
import { type Fields, TEXT } from "../../../firmware/fields.ts";
import { systemRandom } from "../../runtime/entropy.ts";
import { refuseInText } from "../../system/http-server.ts";
import type { Backend } from "../backend.ts";
import { HttpStatus } from "../refusal.ts";
import { Authority } from "./authority.ts";
import { Ledger } from "./ledger.ts";
import { operations } from "./operations.ts";
import { decisionsIn, POLICY_FIELDS } from "./policy.ts";

const HTTP_PORT = 80;

const SETTINGS = {
  state: {
    summary: "the folder for the server's decisions and all it receives",
    format: TEXT,
    default: "sgmf-server",
  },
  ...POLICY_FIELDS,
} as const satisfies Fields;

export const backend: Backend<typeof SETTINGS> = {
  summary: "Mozambique's SGMF: initialises fiscal machines, gives them numbers and audits them",
  settings: SETTINGS,
  operations,
  open(settings, report) {
    const ledger = Ledger.create(settings.state);
    ledger.transaction(() => ledger.decide(decisionsIn(settings)));
    const authority = new Authority(ledger, systemRandom(), report);
    return {
      handle: (request, body) => handle(authority, request, body),
      close: () => ledger[Symbol.dispose](),
    };
  },
};

function handle(authority: Authority, request: Request, body: Uint8Array): Response {
  const { pathname, hostname, port } = new URL(request.url);
  if (request.method !== "POST" || pathname !== SERVICE_PATH) {
    return refuseInText(HttpStatus.notFound, `POST to ${SERVICE_PATH}`);
  }
  const occasion = { now: Date.now(), server: { host: hostname, port: Number(port) || HTTP_PORT } };
  const headers = { "content-type": CONTENT_TYPE };
  return new Response(authority.answer(body, occasion), { headers });
}
