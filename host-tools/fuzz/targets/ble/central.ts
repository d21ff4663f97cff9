import { Att, DEFAULT_MTU, MAX_MTU, NO_RESPONSE, VALUE_OFFSET } from "../../../../bus/ble/att.ts";
import { MAX_FRAGMENT_BYTES, readUint16 } from "../../../../bus/ble/hci.ts";
import { Channel, type FrameListener, Reassembler } from "../../../../bus/ble/l2cap.ts";
import type { Central, Radio } from "../../../../bus/ble/radio.ts";
import { Observers } from "../../../../bus/observers.ts";
import type { FixedBuffer } from "../../../../firmware/buffers.ts";
import { formatHexNumber } from "../../../../firmware/codec/hex.ts";

const ERROR_BYTES = 5;
/** The odd opcodes up to this one are a server's, and nothing answers them. */
const LAST_SERVER_OPCODE = 0x23;
/** The length of each entry in a list of types, by the list's format. */
const TYPE_ENTRY_BYTES = [0, 4, 18];
const RANGE_ENTRY_BYTES = 4;

/** A reassembler for what the device sends, to which any broken frame is a finding. */
export function strictReassembler(
  listener: FrameListener,
  malformed: (what: string) => void,
): Reassembler {
  const probe = new Observers();
  probe.add({ note: malformed });
  return new Reassembler(probe, listener);
}

/** A central that sends any fragment, and holds the device to the rules of ATT. */
export class StrictCentral implements Central, FrameListener {
  lastResponse: Uint8Array | undefined;
  private mtu = DEFAULT_MTU;
  /** The opcode of the request that awaits its response, and the MTU that it may ask for. */
  private asked: number | undefined;
  private askedMtu = DEFAULT_MTU;
  private readonly incoming: Reassembler;
  private readonly outgoing = new Reassembler(new Observers(), {
    frameArrived: (channel, pdu) => channel === Channel.attributes && this.noteRequest(pdu),
  });

  constructor(
    private readonly radio: Radio,
    private readonly malformed: (what: string) => void,
    private readonly notified?: (value: Uint8Array) => void,
  ) {
    this.incoming = strictReassembler(this, malformed);
  }

  /** Says whether this made a new connection. */
  connect(): boolean {
    if (!this.radio.connect(this)) return false;
    this.mtu = DEFAULT_MTU;
    this.incoming.clear();
    this.outgoing.clear();
    return true;
  }

  disconnect(): void {
    this.radio.disconnect(this);
  }

  send(start: boolean, fragment: Uint8Array): void {
    this.lastResponse = this.asked = undefined;
    // The radio cuts a long fragment up, so a frame can be whole before the piece that overruns it.
    for (let at = 0; at === 0 || at < fragment.length; at += MAX_FRAGMENT_BYTES) {
      const length = Math.min(fragment.length - at, MAX_FRAGMENT_BYTES);
      this.outgoing.take(start && at === 0, fragment, at, length);
    }
    this.radio.send(start, fragment, 0, fragment.length);
    if (this.asked !== undefined) this.malformed("an ATT request gets no response");
  }

  received(start: boolean, bytes: Uint8Array, offset: number, length: number): void {
    this.incoming.take(start, bytes, offset, length);
  }

  disconnected(): void {}

  frameArrived(channel: number, payload: FixedBuffer): void {
    if (channel !== Channel.attributes) return;
    const pdu = payload.toBytes();
    if (pdu.length > this.mtu) this.malformed("an ATT PDU is over the MTU");
    if (pdu[0] === Att.notification) return this.notified?.(pdu.subarray(VALUE_OFFSET));
    const answered = pdu[0] === Att.error ? pdu[1] : pdu[0] - 1;
    if (answered !== this.asked) this.malformed("an ATT response answers no request");
    if (!hasItsShape(pdu)) this.malformed(`ATT response ${formatHexNumber(pdu[0])} is misshapen`);
    if (pdu[0] === Att.exchangeMtu + 1) this.mtu = this.askedMtu;
    this.asked = undefined;
    this.lastResponse = pdu;
  }

  private noteRequest({ bytes, length }: FixedBuffer): void {
    const opcode = bytes[0];
    const isAnswer = (opcode & 1 && opcode <= LAST_SERVER_OPCODE) || opcode === Att.confirmation;
    if (length === 0 || isAnswer || opcode & NO_RESPONSE) return;
    this.asked = opcode;
    this.askedMtu = Math.max(DEFAULT_MTU, Math.min(readUint16(bytes, 1), MAX_MTU));
  }
}

function hasItsShape(pdu: Uint8Array): boolean {
  const lists = (start: number, entry: number): boolean =>
    pdu.length > start && (pdu.length - start) % entry === 0;
  switch (pdu[0]) {
    case Att.error:
      return pdu.length === ERROR_BYTES && pdu.at(-1) !== 0;
    case Att.findInformation + 1:
      return lists(2, TYPE_ENTRY_BYTES[pdu[1]]);
    case Att.findByValue + 1:
      return lists(1, RANGE_ENTRY_BYTES);
    case Att.readByType + 1:
    case Att.readByGroup + 1:
      return lists(2, pdu[1]);
    case Att.write + 1:
    case Att.executeWrite + 1:
      return pdu.length === 1;
    default:
      return true;
  }
}
