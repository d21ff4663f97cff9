/** Turns one plan into many, each with an identity and ports of its own. */

import type { Device } from "../../bus/device.ts";
import { UsageError } from "../../firmware/errors.ts";
import { type Format, integer, type Texts, withDeclaredNames } from "../../firmware/fields.ts";
import { splitSpecification } from "../gadgets/mod.ts";
import type { Plan } from "./protocol.ts";

export const FLEET_SIZE: Format<number> = integer(1, 100_000);

/** Stands for a member's number, counted from 1. */
const NUMBER = "{n}";
/** The argument of any other kind is a place that only one device can have. */
const PORT_KINDS = ["tcp", "http", "usbip", "vpcd", "listen"];
/** The port in `KIND:[HOST:]PORT[,OPTION]...`. Zero is left out, since it asks for a free one. */
const PORT = /(?<=^[^,=]*:)0*[1-9]\d*(?=,|$)/;
const LAST_PORT = 65_535;
const LAST_DIGITS = /\d+(?=\D*$)/;

/** With `images`, each member's memory is kept in that folder, from one run to the next. */
export async function planFleet(template: Plan, count: number, images?: string): Promise<Plan[]> {
  // Loaded here, since a run of one device needs none of it outside its worker.
  const { isImage, loadDevice } = await import("./target.ts");
  if (isImage(template.target)) {
    throw new UsageError("one image is one device; for many, name a device and a folder of images");
  }
  const device = await loadDevice(template.target);
  const settings = withDeclaredNames("setting", device.settings, template.settings);
  if (count > 1) checkPlaces(template);
  return Array.from({ length: count }, (_, index) => {
    const id = `${template.id}-${index + 1}`;
    return {
      ...template,
      id,
      place: template.place ? `${template.place}: ${id}` : id,
      keptIn: images && `${images}/${id}.img`,
      seed: template.seed && `${template.seed} ${index + 1}`,
      settings: ownSettings(device, settings, index),
      attachments: template.attachments.map((text) => numbered(withOwnPort(text, index), index)),
      trace: template.trace && numbered(template.trace, index),
    };
  });
}

/** Adds to the last digits in a text, and keeps their width. */
export function countUp(text: string, by: number): string {
  const add = (digits: string): string =>
    `${BigInt(digits) + BigInt(by)}`.padStart(digits.length, "0");
  return text.replace(LAST_DIGITS, add);
}

function numbered(text: string, index: number): string {
  return text.replaceAll(NUMBER, `${index + 1}`);
}

function checkPlaces({ attachments, trace }: Plan): void {
  const places = attachments.filter((text) => {
    const { kind, argument } = innermost(text);
    return argument !== undefined && !PORT_KINDS.includes(kind);
  });
  const shared = [...places, ...trace ? [trace] : []].find((text) => !text.includes(NUMBER));
  if (shared) throw new UsageError(`devices cannot share ${shared}; put ${NUMBER} in it`);
}

/** What follows `hci:` is written like an attachment itself. */
function innermost(text: string): ReturnType<typeof splitSpecification> {
  const outer = splitSpecification(text);
  return outer.kind === "hci" && outer.argument ? splitSpecification(outer.argument) : outer;
}

function ownSettings({ settings }: Device, given: Texts, index: number): Texts {
  return Object.fromEntries(
    Object.entries(given).map(([name, text]) => {
      if (text.includes(NUMBER) || !settings[name].identifying) {
        return [name, numbered(text, index)];
      }
      if (index === 0 || LAST_DIGITS.test(text)) return [name, countUp(text, index)];
      throw new UsageError(`setting ${name} tells devices apart, so it needs digits to count up`);
    }),
  );
}

function withOwnPort(text: string, index: number): string {
  if (!PORT_KINDS.includes(innermost(text).kind)) return text;
  return text.replace(PORT, (first) => {
    const port = Number(first) + index;
    if (port <= LAST_PORT) return `${port}`;
    throw new UsageError(
      `device ${index + 1} would get port ${port}, and the last is ${LAST_PORT}; start lower`,
    );
  });
}
