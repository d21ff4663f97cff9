/** What the Authority does to an SDC. These watch its card slot and modem, so need a simulation. */

import { decodeMessage, type Message } from "../../../bus/message.ts";
import { type RequestHead, type ResponseHead, UNREACHABLE } from "../../../bus/net/http.ts";
import type { SlotEvent, WriteHead } from "../../../bus/sd-slot.ts";
import { WIRE_TIME } from "../../../devices/sdc/receipt.ts";
import { PARAMETERS } from "../../../devices/sdc/settings.ts";
import { parseServerAnswer, TASK_PATTERN } from "../../../devices/sdc/task.ts";
import { SECOND } from "../../../firmware/codec/calendar.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { decodeLatin1 } from "../../../firmware/codec/text.ts";
import { Failure, UsageError } from "../../../firmware/errors.ts";
import { TEXT } from "../../../firmware/fields.ts";
import type { Simulation } from "../../runtime/simulation.ts";
import { defineOperation, type Operations } from "../driver.ts";
import { Till } from "./till.ts";

/** An audit is over once the device has been quiet this long, in virtual time. */
const QUIET_MILLISECONDS = SECOND;
const HTTP_OK = 200;

const localAudit = defineOperation({
  summary: "insert an SD card, and wait for the SDC to write its audit file",
  parameters: { folder: { summary: "the folder that stands for the card", format: TEXT } },
  async run(session, { folder }) {
    const simulation = session.simulation();
    const written = { file: "", bytes: 0 };
    let reason = "the SDC wrote nothing";
    await watch<WriteHead, SlotEvent>(simulation, "sd-slot", {
      start: () => simulation.station.attach(`sd:${folder}`),
      sent({ name, last, body }) {
        written.bytes += body.length;
        if (last) written.file = `${folder}/${name}`;
      },
      received(event) {
        if (event.type === "failed") [written.file, reason] = ["", event.reason];
      },
    });
    if (written.file === "") throw new Failure(`the local audit failed: ${reason}`);
    return written;
  },
});

const remoteAudit = defineOperation({
  summary: "give the SDC a task through its parameters, and wait for it to report",
  parameters: {
    rurl: {
      summary: "the server, unless it is set",
      format: PARAMETERS.rurl.format,
      optional: true,
    },
    taskpat: { summary: "what to send", format: TASK_PATTERN, default: "ZF" },
    taskid: { ...PARAMETERS.taskid, default: "1" },
    tasksd: PARAMETERS.tasksd,
    tasked: { summary: "the task's end (now, unless given)", format: WIRE_TIME, optional: true },
  },
  async run(session, { rurl, taskpat, taskid, tasksd, tasked }) {
    const simulation = session.simulation();
    const till = new Till(session.port);
    const server = rurl || await till.readParameter("rurl");
    if (!server) throw new UsageError("the SDC has no server to report to: give rurl=URL");
    const end = tasked === undefined ? await till.dateAndTime() : WIRE_TIME.format(tasked);
    // With a server to talk to, the device would act on each half-written task.
    const parameters = { rurl: "", taskid, tasksd: WIRE_TIME.format(tasksd), tasked: end, taskpat };
    for (const [name, value] of Object.entries(parameters)) await till.writeParameter(name, value);
    return await awaitReports(simulation, () => till.writeParameter("rurl", server));
  },
});

const sms = defineOperation({
  summary: "give the SDC a task by SMS, and wait for it to report",
  parameters: {
    from: {
      summary: "the sender, to be checked against sms1 to sms3",
      format: PARAMETERS.sms1.format,
      default: "",
    },
    text: { summary: "the task's six rows", format: TEXT },
  },
  run(session, { from, text }) {
    const simulation = session.simulation();
    return awaitReports(simulation, () => simulation.board.signal("sms", `${from} ${text}`));
  },
});

export const AUDITS: Operations = { "local-audit": localAudit, "remote-audit": remoteAudit, sms };

async function awaitReports(
  simulation: Simulation,
  start: () => unknown,
): Promise<{ url: string; reports: number; bytes: number }> {
  // A device checks in with its server at power-on, which is not the report that is meant here.
  await simulation.advance(QUIET_MILLISECONDS);
  const posted = { url: "", reports: 0, bytes: 0 };
  let problem: string | undefined = "the SDC sent nothing";
  await watch<RequestHead, ResponseHead>(simulation, "uplink", {
    start,
    sent({ url, body }) {
      posted.url = url;
      posted.reports++;
      posted.bytes += body.length;
    },
    received: (response) => problem = problemWith(response),
  });
  if (problem !== undefined) throw new Failure(`the remote audit failed: ${problem}`);
  return posted;
}

function problemWith({ status, reason, body }: Message<ResponseHead>): string | undefined {
  if (status === UNREACHABLE) return `cannot reach the server: ${reason}`;
  if (status !== HTTP_OK) return `the server answered HTTP ${status}`;
  const answer = parseServerAnswer(decodeLatin1(body));
  if (answer instanceof Malformed) return answer.reason;
  if (!("status" in answer) || answer.status === 0) return undefined;
  return `the server answered status ${answer.status}: ${answer.message ?? "no message"}`;
}

interface Watcher<Sent, Received> {
  start(): unknown;
  sent(message: Message<Sent>): void;
  received(message: Message<Received>): void;
}

/** Starts something, and follows the messages on one of the device's links until they stop. */
async function watch<Sent, Received>(
  simulation: Simulation,
  link: string,
  watcher: Watcher<Sent, Received>,
): Promise<void> {
  const { device, observers } = simulation.board;
  let active = false;
  using cleanUp = new DisposableStack();
  cleanUp.defer(observers.add({
    frame(direction, connector, bytes, offset, length) {
      if (device.connectors[connector].link !== link) return;
      active = true;
      if (direction === "out") watcher.sent(decodeMessage(bytes, offset, length));
      else watcher.received(decodeMessage(bytes, offset, length));
    },
  }));
  await watcher.start();
  do {
    active = false;
    await simulation.advance(QUIET_MILLISECONDS);
  } while (active);
}
