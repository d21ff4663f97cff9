/** Turns one plan into many, each with an identity and ports of its own. */

import type { Device } from "../../bus/device.ts";
import { UsageError } from "../../firmware/errors.ts";
import { type Format, integer, type Texts, withDeclaredNames } from "../../firmware/fields.ts";
import { splitSpecification } from "../gadgets/mod.ts";
import type { Plan } from "./protocol.ts";
import { isImage, loadDevice } from "./target.ts";

export const FLEET_SIZE: Format<number> = integer(1, 100_000);

/** Stands for a member's number, counted from 1. */
const NUMBER = "{n}";
const PORT_KINDS = ["tcp", "http", "usbip", "vpcd"];
/** Their argument is a place that only one device can have. */
const PLACE_KINDS = ["pty", "ccid-serial", "serial", "sd", "hci", "gadget"];

/** With `images`, each member's memory is kept in that folder, from one run to the next. */
export async function planFleet(template: Plan, count: number, images?: string): Promise<Plan[]> {
  if (isImage(template.target)) {
    throw new UsageError("one image is one device; for many, name a device and a folder of images");
  }
  const device = await loadDevice(template.target);
  if (count > 1) checkDistinct(template);
  return Array.from({ length: count }, (_, index) => {
    const fill = (text: string): string => text.replaceAll(NUMBER, `${index + 1}`);
    const id = `${template.id}-${index + 1}`;
    return {
      ...template,
      id,
      keptIn: images && `${images}/${id}.img`,
      seed: template.seed && `${template.seed} ${index + 1}`,
      settings: settingsOf(device, template.settings, index, fill),
      attachments: template.attachments.map((text) => fill(withOwnPort(text, index))),
      trace: template.trace && fill(template.trace),
    };
  });
}

function checkDistinct({ attachments, trace }: Plan): void {
  const places = attachments.filter((text) => {
    const { kind, argument } = splitSpecification(text);
    return argument !== undefined && PLACE_KINDS.includes(kind);
  });
  const shared = [...places, ...trace ? [trace] : []].find((text) => !text.includes(NUMBER));
  if (shared) throw new UsageError(`devices cannot share ${shared}; put ${NUMBER} in it`);
}

function settingsOf(
  { settings }: Device,
  given: Texts,
  index: number,
  fill: (text: string) => string,
): Texts {
  const texts = { ...withDeclaredNames("setting", settings, given) };
  for (const [name, setting] of Object.entries(settings)) {
    const text = texts[name] ?? setting.default;
    if (text?.includes(NUMBER)) texts[name] = fill(text);
    else if (text !== undefined && setting.identifying) texts[name] = countUp(text, index);
  }
  return texts;
}

function countUp(text: string, by: number): string {
  const add = (digits: string): string =>
    `${BigInt(digits) + BigInt(by)}`.padStart(digits.length, "0");
  return text.replace(/\d+(?=\D*$)/, add);
}

/** A port number counts up. Zero stays, since it asks for a free one. */
function withOwnPort(text: string, index: number): string {
  const { kind, argument = "" } = splitSpecification(text);
  if (!PORT_KINDS.includes(kind) || argument.includes(NUMBER)) return text;
  const own = argument.replace(
    /^([^,]*:)?([1-9]\d*)(?=,|$)/,
    (_, host = "", port) => host + (Number(port) + index),
  );
  return own === "" ? text : `${kind}:${own}`;
}
