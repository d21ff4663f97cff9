import { DEFAULT_MTU, MAX_MTU } from "../../../bus/ble/att.ts";
import { messageOf, UsageError } from "../../../firmware/errors.ts";
import { integer } from "../../../firmware/fields.ts";
import { environmentOf } from "../../runtime/environment.ts";
import type { Plan } from "../../runtime/protocol.ts";
import { Supervisor } from "../../runtime/supervisor.ts";
import { BAUD } from "../../system/serial-port.ts";
import type { Arguments, Command } from "../arguments.ts";
import { Lifetime } from "../lifetime.ts";
import { openLog } from "../log-stream.ts";
import {
  LISTEN,
  STATION_OPTIONS,
  stationOptions,
  TARGET_OPTIONS,
  targetOptions,
} from "../options.ts";
import { openPanel, PANEL_OPTIONS } from "../panel-options.ts";
import { RunLog } from "../run-log.ts";
import { complain } from "../terminal.ts";

export const command: Command = {
  operands: ["DEVICE|IMAGE"],
  wrapsProgram: true,
  options: {
    attach: {
      value: "SPEC",
      repeatable: true,
      summary: "where the host finds the device; `solderless devices DEVICE` lists them",
    },
    ...TARGET_OPTIONS,
    baud: { value: "N", summary: "make a serial line as slow as a real one at this speed" },
    mtu: { value: "N", summary: "the Bluetooth MTU that the tcp attachment asks for" },
    ...STATION_OPTIONS,
    ...PANEL_OPTIONS,
    listen: LISTEN,
    console: { summary: "read press BUTTON, signal NAME TEXT and power on|off from the keyboard" },
    quiet: { summary: "leave the decoded traffic out of the log" },
  },
  run,
};

async function run(given: Arguments): Promise<number> {
  const plan = planOf(given);
  const lifetime = new Lifetime(given.program);
  await using stream = openLog(given);
  const log = new RunLog(stream, given.has("json"));
  const supervisor = new Supervisor({
    onEvent: (event) => log.event(event),
    onFailure(error) {
      complain(messageOf(error));
      lifetime.stop();
    },
  });
  await using panel = await openPanel(given, supervisor);
  let status: number;
  try {
    const devices = await supervisor.start([plan]);
    log.ready(devices, panel?.access);
    await stream.flush();
    if (given.has("console") || (plan.confirm === "manual" && !given.program && !panel)) {
      const { readConsole } = await import("../console.ts");
      void readConsole((control) => supervisor.control(plan.id, control));
    }
    status = await lifetime.run(environmentOf(devices, panel?.access));
  } finally {
    await supervisor[Symbol.asyncDispose]();
  }
  return given.program === undefined && log.errors > 0 ? 1 : status;
}

function planOf(given: Arguments): Plan {
  if (given.has("console") && given.program) {
    throw new UsageError("--console and a command cannot both have the keyboard");
  }
  const [target] = given.operands;
  return {
    ...targetOptions(given),
    id: /([^/\\]+?)(\.[^./\\]*)?$/.exec(target)?.[1] ?? target,
    target,
    attachments: given.all("attach"),
    baud: given.value("baud", BAUD),
    mtu: given.value("mtu", integer(DEFAULT_MTU, MAX_MTU)),
    ...stationOptions(given),
    listen: given.text("listen"),
    traffic: !given.has("quiet"),
    watched: given.has("panel"),
  };
}
