import { messageOf, UsageError } from "../../../firmware/errors.ts";
import { environmentOf } from "../../runtime/environment.ts";
import { Supervisor } from "../../runtime/supervisor.ts";
import type { Arguments, Command } from "../arguments.ts";
import { Lifetime } from "../lifetime.ts";
import { DEVICE_OPTIONS, lineUp } from "../line-up.ts";
import { openLog } from "../log-stream.ts";
import { LISTEN } from "../options.ts";
import { openPanel, PANEL_OPTIONS } from "../panel-options.ts";
import { RunLog } from "../run-log.ts";
import { complain } from "../terminal.ts";

export const command: Command = {
  operands: ["[DEVICE|IMAGE]"],
  wrapsProgram: true,
  options: {
    ...DEVICE_OPTIONS,
    rig: { value: "FILE", summary: "run the devices and back ends that a JSON file lists" },
    shard: { value: "I/N", summary: "run part I of N of the devices, counted from 0" },
    baud: { value: "N", summary: "make a serial line as slow as a real one at this speed" },
    mtu: { value: "N", summary: "the Bluetooth MTU that the tcp attachment asks for" },
    ...PANEL_OPTIONS,
    listen: LISTEN,
    console: { summary: "read press BUTTON, signal NAME TEXT and power on|off from the keyboard" },
    quiet: { summary: "leave the decoded traffic out of the log" },
  },
  run,
};

async function run(given: Arguments): Promise<number> {
  if (given.has("console") && given.program) {
    throw new UsageError("--console and a command cannot both have the keyboard");
  }
  const lifetime = new Lifetime(given.program);
  await using stream = openLog(given);
  const log = new RunLog(stream, given.has("json"));
  let lost = 0;
  const supervisor = new Supervisor({
    onEvent: (event) => log.event(event),
    onFailure(error) {
      complain(messageOf(error));
      if (++lost === supervisor.ids.length) lifetime.stop();
    },
  });
  await using panel = await openPanel(given, supervisor);
  const resources = new AsyncDisposableStack();
  let status: number;
  try {
    const { plans, backends } = await lineUp(given, resources, log.backendEvent.bind(log));
    if (given.has("console") && plans.length !== 1) {
      throw new UsageError("--console handles one device; --panel handles many");
    }
    const devices = await resources.use(supervisor).start(plans);
    const company = { backends, panel: panel?.access };
    log.ready(devices, company);
    await stream.flush();
    const needsPerson = plans.length === 1 && plans[0].confirm === "manual";
    if (given.has("console") || (needsPerson && !given.program && !panel)) {
      const { readConsole } = await import("../console.ts");
      void readConsole((control) => supervisor.control(plans[0].id, control));
    }
    status = await lifetime.run(environmentOf(devices, company));
  } finally {
    await resources.disposeAsync();
  }
  return given.program === undefined && log.errors > 0 ? 1 : status;
}
