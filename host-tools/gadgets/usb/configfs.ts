/** Linux's USB gadgets, which are folders in configfs. Ours are named after their process. */

import type { UsbIdentity } from "../../../bus/usb/descriptors.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { Failure } from "../../../firmware/errors.ts";
import { quote } from "../../../firmware/suggest.ts";
import { attempt } from "../../system/errors.ts";
import { removeIfPresent, statIfPresent } from "../../system/files.ts";

const GADGETS = "/sys/kernel/config/usb_gadget";
export const CONTROLLERS = "/sys/class/udc";
const OUR_NAME = /^solderless-(\d+)-/;
const STRINGS = "strings/0x409";
const CONFIGURATION = "configs/c.1";
const MILLIAMPERES = 100;

type Attributes = Readonly<Record<string, string | number | Uint8Array>>;

export interface GadgetFunction {
  /** The kernel's name for it. */
  readonly type: "hid" | "acm";
  readonly deviceClass: number;
  readonly attributes: Attributes;
}

export class ConfigfsGadget {
  private readonly folder: string;

  constructor(private readonly controller: string, owner: number = Deno.pid) {
    this.folder = `${GADGETS}/solderless-${owner}-${controller}`;
  }

  get supportsHighSpeed(): boolean {
    return /^(high|super)-speed/.test(
      readAttribute(`${CONTROLLERS}/${this.controller}/maximum_speed`),
    );
  }

  /** After a failure, `remove` clears whatever part was made. */
  create(identity: UsbIdentity, { type, deviceClass, attributes }: GadgetFunction): void {
    const { vendorId, productId, release, manufacturer, product, serial } = identity;
    this.make(".", {
      idVendor: vendorId,
      idProduct: productId,
      bcdDevice: release,
      bDeviceClass: deviceClass,
    });
    this.make(STRINGS, { manufacturer, product, serialnumber: serial });
    this.make(CONFIGURATION, { MaxPower: MILLIAMPERES });
    this.make(`functions/${type}.0`, attributes);
    attempt(`plug into ${this.controller}`, () => {
      Deno.symlinkSync(this.at(`functions/${type}.0`), this.at(`${CONFIGURATION}/function`));
      Deno.writeTextFileSync(this.at("UDC"), this.controller);
    });
  }

  /** The device node of the gadget's own side, if the gadget exists. */
  node(): string | undefined {
    const port = readAttribute(this.at("functions/acm.0/port_num"));
    if (port) return `/dev/ttyGS${port}`;
    const numbers = readAttribute(this.at("functions/hid.0/dev"));
    return numbers ? `/dev/hidg${numbers.split(":")[1]}` : undefined;
  }

  /** The node must be closed first, or the kernel waits for that. */
  remove(): void {
    const parts = [`${CONFIGURATION}/function`, CONFIGURATION, "functions/hid.0"];
    attempt(`remove ${this.folder}`, () => {
      if (readAttribute(this.at("UDC"))) Deno.writeTextFileSync(this.at("UDC"), "\n");
      for (const part of [...parts, "functions/acm.0", STRINGS]) removeIfPresent(this.at(part));
      removeIfPresent(this.folder);
    });
  }

  private make(part: string, attributes: Attributes): void {
    const folder = this.at(part);
    attempt(`make ${folder}`, () => Deno.mkdirSync(folder));
    for (const [name, value] of Object.entries(attributes)) {
      const bytes = value instanceof Uint8Array ? value : encodeUtf8(`${value}\n`);
      attempt(`set ${folder}/${name}`, () => Deno.writeFileSync(`${folder}/${name}`, bytes));
    }
  }

  private at(part: string): string {
    return part === "." ? this.folder : `${this.folder}/${part}`;
  }
}

/** Removes the gadgets of runs that were killed. */
export function removeAbandonedGadgets(): void {
  for (const name of list(GADGETS)) {
    const [prefix, owner] = OUR_NAME.exec(name) ?? [];
    if (prefix && !statIfPresent(`/proc/${owner}`)) {
      new ConfigfsGadget(name.slice(prefix.length), Number(owner)).remove();
    }
  }
}

/** The controller asked for, or else the first that is free. */
export function chooseController(wanted: string | undefined): string {
  const all = list(CONTROLLERS);
  if (wanted !== undefined && !all.includes(wanted)) {
    throw new Failure(`no USB device controller is named ${quote(wanted)}; try ${all.join(", ")}`);
  }
  const candidates = wanted === undefined ? all : [wanted];
  const userOf = (name: string): string => readAttribute(`${CONTROLLERS}/${name}/function`);
  const free = candidates.find((name) => !userOf(name));
  if (free !== undefined) return free;
  const uses = candidates.map((name) => `${name} is in use by ${userOf(name)}`);
  throw new Failure(`no USB device controller is free: ${uses.join(", ")}`);
}

function list(folder: string): string[] {
  return attempt(`list ${folder}`, () => Array.from(Deno.readDirSync(folder), ({ name }) => name))
    .sort();
}

/** Empty if there is no such attribute. */
function readAttribute(path: string): string {
  return statIfPresent(path) ? Deno.readTextFileSync(path).trim() : "";
}
