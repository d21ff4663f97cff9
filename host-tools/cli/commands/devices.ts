import { type Device, MAIN_CONNECTOR } from "../../../bus/device.ts";
import { DEVICES } from "../../../devices/mod.ts";
import { DRIVERS } from "../../drivers/mod.ts";
import { attachmentsOf, GADGETS } from "../../gadgets/mod.ts";
import { loadLink } from "../../links/mod.ts";
import { identify, loadDevice } from "../../runtime/target.ts";
import type { Command } from "../arguments.ts";
import { printFacts } from "../facts.ts";
import {
  describeFields,
  describeOperations,
  fieldTable,
  operationTable,
  sections,
} from "../reference.ts";
import { print, table } from "../terminal.ts";

export const command: Command = {
  operands: ["[DEVICE]"],
  options: {},
  async run(given) {
    const [name] = given.operands;
    if (name === undefined) await listAll(given.has("json"));
    else await describe(await identify(name), given.has("json"));
  },
};

async function listAll(json: boolean): Promise<void> {
  const loaded = await Promise.all(Object.keys(DEVICES).map((name) => loadDevice(name)));
  const devices = loaded.map(headline);
  if (json) return printFacts({ devices }, true);
  print(table(devices.map(({ name, link, summary }) => [name, link, summary])));
}

function headline({ name, summary, connectors }: Device): Record<string, string> {
  return { name, link: connectors[MAIN_CONNECTOR].link, summary };
}

async function describe(device: Device, json: boolean): Promise<void> {
  const { driver } = await DRIVERS[device.name]();
  const settings = describeFields(device.settings);
  const operations = describeOperations(driver.operations);
  const attachments = attachmentsOf(device, await loadLink(device));
  const { buttons = {}, signals = {}, leds = [] } = device;
  if (json) {
    const facts = { settings, operations, attachments, buttons, signals, leds };
    return printFacts({ ...headline(device), ...facts }, true);
  }
  print(sections(`${device.name}: ${device.summary}`, {
    "Attachments (--attach; the first is the default)": table(
      attachments.map((kind) => [GADGETS[kind].usage, GADGETS[kind].summary]),
    ),
    "Settings (--set)": fieldTable(settings),
    [`Operations (solderless call ${device.name} OPERATION)`]: operationTable(operations),
    "Buttons": table(Object.entries(buttons)),
    "Signals": table(Object.entries(signals)),
  }));
}
