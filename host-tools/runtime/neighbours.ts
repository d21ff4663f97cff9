/** Keeps apart the devices of one run, where their defaults would be the same. */

import type { Device } from "../../bus/device.ts";
import { atPlace, UsageError } from "../../firmware/errors.ts";
import { type Texts, withDeclaredNames } from "../../firmware/fields.ts";
import { splitSpecification, withNatural } from "../gadgets/mod.ts";
import { FIRST_READER_PORT } from "../gadgets/vpcd.ts";
import { loadLink } from "../links/mod.ts";
import { formatAddress, parseAddress } from "../system/network.ts";
import { countUp } from "./fleet.ts";
import type { Plan } from "./protocol.ts";
import { identify, isImage } from "./target.ts";

export async function keepApart(plans: readonly Plan[]): Promise<Plan[]> {
  const neighbourhood = new Neighbourhood();
  const settled: Plan[] = [];
  for (const plan of plans) {
    settled.push(await neighbourhood.settle(plan).catch(atPlace(plan.place)));
  }
  return settled;
}

class Neighbourhood {
  /** How many of each kind of device have been made so far. */
  private readonly made = new Map<Device, number>();
  private readonly claims = new Set<string>();
  private nextReaderPort = FIRST_READER_PORT;

  async settle(plan: Plan): Promise<Plan> {
    this.claim(`the id ${plan.id.toLowerCase()}`);
    if (plan.trace !== undefined) this.claim(`the trace ${plan.trace}`);
    const device = await identify(plan.target);
    const attachments = withNatural(plan.attachments, await loadLink(device));
    return {
      ...plan,
      settings: isImage(plan.target) ? plan.settings : this.withIdentity(device, plan.settings),
      attachments: attachments.map((text) => this.withReader(text)),
    };
  }

  private withIdentity(device: Device, given: Texts): Texts {
    const earlier = this.made.get(device) ?? 0;
    this.made.set(device, earlier + 1);
    const texts = { ...withDeclaredNames("setting", device.settings, given) };
    for (const [name, { identifying, default: first }] of Object.entries(device.settings)) {
      if (identifying && first !== undefined) texts[name] ??= countUp(first, earlier);
    }
    return texts;
  }

  /** We dial a reader, so no port in use would show that two cards were given the same one. */
  private withReader(text: string): string {
    const { kind, argument } = splitSpecification(text);
    if (kind !== "vpcd") return text;
    const address = argument ?? `${this.nextReaderPort++}`;
    this.claim(`the reader at ${formatAddress(parseAddress(address))}`);
    return `vpcd:${address}`;
  }

  private claim(thing: string): void {
    if (this.claims.has(thing)) throw new UsageError(`${thing} is taken; give each device its own`);
    this.claims.add(thing);
  }
}
