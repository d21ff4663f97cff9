import type { FixedBuffer } from "../../firmware/buffers.ts";
import { Status } from "../../firmware/card/status.ts";
import { encodeTlv, parseTlv } from "../../firmware/codec/tlv.ts";
import type { Probe } from "../../firmware/hardware.ts";
import { Dynamic } from "./protocol.ts";

/** How a command came. `secure` and `virtual-contact` are contactless, under secure messaging. */
export type Path = "contact" | "contactless" | "secure" | "virtual-contact";

/** The values of a list of BER-TLV objects, by tag. */
export type Template = ReadonlyMap<number, Uint8Array>;

/** One command in the clear, and the ways to answer it. It lives for that command only. */
export class Request {
  constructor(
    readonly p1: number,
    readonly p2: number,
    readonly data: Uint8Array,
    readonly path: Path,
    private readonly response: FixedBuffer,
    private readonly probe: Probe,
  ) {}

  /** Whether it came over the contact interface, real or virtual. */
  get hasContact(): boolean {
    return this.path === "contact" || this.path === "virtual-contact";
  }

  answer(data: Uint8Array): number {
    this.response.append(data);
    return Status.ok;
  }

  /** Answers with one object in a dynamic authentication template. */
  answerDynamic(tag: number, value: Uint8Array): number {
    return this.answer(encodeTlv(Dynamic.template, encodeTlv(tag, value)));
  }

  refuse(status: number, reason: string): number {
    this.probe.note(reason);
    return status;
  }

  refuseContactless(status: number, subject: string): number {
    const remedy = "the contact interface, or secure messaging and the pairing code";
    return this.refuse(status, `${subject} needs ${remedy}`);
  }
}

/** Gives undefined for malformed BER-TLV, and for a tag that comes twice. */
export function parseTemplate(bytes: Uint8Array): Template | undefined {
  const objects = parseTlv(bytes);
  const template = new Map(objects?.map(({ tag, value }) => [tag, value]));
  return template.size === objects?.length ? template : undefined;
}

/** The contents of `bytes`, which must be one constructed object with this tag. */
export function parseWrapped(bytes: Uint8Array, tag: number): Template | undefined {
  const outer = parseTemplate(bytes);
  const contents = outer?.size === 1 ? outer.get(tag) : undefined;
  return contents && parseTemplate(contents);
}
