import type { FixedBuffer } from "../../firmware/buffers.ts";
import { concatenate } from "../../firmware/codec/bytes.ts";
import { formatHex, formatHexNumber } from "../../firmware/codec/hex.ts";
import type { Connector, Decoded, Decoder } from "../device.ts";
import { Observers } from "../observers.ts";
import type { Direction } from "../wire.ts";
import { Att, AttError, PREPARED_VALUE_OFFSET, VALUE_OFFSET } from "./att.ts";
import { Handle } from "./gatt.ts";
import * as hci from "./hci.ts";
import { Channel, type FrameListener, Reassembler } from "./l2cap.ts";

/**
 * The line between a device and its Bluetooth controller. Its frames are HCI packets, while a
 * driver's are the values that it writes and is notified of, which `decodeValue` puts in words.
 */
export function bleConnector(decodeValue: Decoder): Connector {
  return {
    name: "ble",
    link: "ble",
    // Commands, events and the header of a data packet stay inside the device.
    exposes: (packet) => packet[0] === hci.Packet.data,
    payloadOffset: () => hci.HeaderBytes.data,
    receiptFor: (packet) => hci.packetCompleted(hci.readUint16(packet, 1) & hci.HANDLE_MASK),
    decodeMessage: decodeValue,
    createDecoder() {
      const sides = { in: new Side("in", decodeValue), out: new Side("out", decodeValue) };
      return (direction, packet) => sides[direction].decode(packet);
    },
  };
}

/** Follows one direction. */
class Side implements FrameListener {
  private readonly reassembler = new Reassembler(new Observers(), this);
  private found: Decoded[] = [];
  private prepared: Uint8Array[] = [];

  constructor(private readonly direction: Direction, private readonly decodeValue: Decoder) {}

  decode(packet: Uint8Array): Decoded[] {
    if (!hci.isWholePacket(packet, 0, packet.length)) {
      return [{ layer: "hci", text: `malformed packet ${formatHex(packet)}` }];
    }
    if (packet[0] === hci.Packet.event && packet[1] === hci.Event.disconnected) this.prepared = [];
    if (packet[0] !== hci.Packet.data) return [describeControl(packet)];
    const length = packet.length - hci.HeaderBytes.data;
    this.found = [{ layer: "hci", text: `data, ${length} bytes`, routine: true }];
    this.reassembler.take(hci.startsFrame(packet, 0), packet, hci.HeaderBytes.data, length);
    return this.found;
  }

  frameArrived(channel: number, payload: FixedBuffer): void {
    const pdu = payload.toBytes();
    if (channel !== Channel.attributes) {
      return void this.found.push({
        layer: "l2cap",
        text: `channel ${channel}: ${formatHex(pdu)}`,
      });
    }
    const value = this.valueOf(pdu);
    this.found.push(describePdu(pdu), ...value ? this.decodeValue(this.direction, value) : []);
  }

  private valueOf(pdu: Uint8Array): Uint8Array | undefined {
    if (pdu[0] === Att.prepareWrite) this.prepared.push(pdu.subarray(PREPARED_VALUE_OFFSET));
    if (pdu[0] === Att.executeWrite) {
      const parts = this.prepared.splice(0);
      return pdu[1] === 1 && parts.length > 0 ? concatenate(parts) : undefined;
    }
    const written = (pdu[0] === Att.write || pdu[0] === Att.writeCommand) &&
      hci.readUint16(pdu, 1) === Handle.write;
    return written || pdu[0] === Att.notification ? pdu.subarray(VALUE_OFFSET) : undefined;
  }
}

function describeControl(packet: Uint8Array): Decoded {
  if (packet[0] === hci.Packet.command) {
    const opcode = hci.readUint16(packet, 1);
    if (opcode === hci.Opcode.leSetAdvertisingEnable) return { layer: "hci", text: "advertising" };
    return { layer: "hci", text: `command ${nameOf(hci.Opcode, opcode)}`, routine: true };
  }
  const [, code, , first] = packet;
  if (code === hci.Event.leMeta && first === hci.LE_CONNECTION_COMPLETE) {
    return { layer: "hci", text: "connected" };
  }
  return { layer: "hci", text: nameOf(hci.Event, code), routine: code !== hci.Event.disconnected };
}

function describePdu(pdu: Uint8Array): Decoded {
  const [opcode] = pdu;
  if (opcode === Att.error) {
    const text = `${nameOf(Att, pdu[1])} refused: ${nameOf(AttError, pdu[4])}`;
    return { layer: "att", text, routine: pdu[4] === AttError.attributeNotFound };
  }
  if (opcode === Att.exchangeMtu) return { layer: "att", text: `MTU ${hci.readUint16(pdu, 1)}` };
  const answers = opcode & 1 && opcode !== Att.notification;
  const text = answers ? `${nameOf(Att, opcode - 1)} done` : nameOf(Att, opcode);
  return { layer: "att", text: `${text}, ${pdu.length} bytes`, routine: true };
}

function nameOf(table: Readonly<Record<string, number>>, code = 0): string {
  const name = Object.keys(table).find((key) => table[key] === code);
  return name?.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`) ?? formatHexNumber(code);
}
