import { Peripheral, type PipeApplication } from "../../bus/ble/peripheral.ts";
import type { FixedBuffer } from "../../firmware/buffers.ts";
import { Malformed } from "../../firmware/codec/malformed.ts";
import { decodeUtf8, encodeUtf8 } from "../../firmware/codec/text.ts";
import type { Firmware, Hardware } from "../../firmware/hardware.ts";
import { readSettings } from "../../firmware/settings.ts";
import { quote } from "../../firmware/suggest.ts";
import { failureReply, HANDLERS, type Need } from "./commands.ts";
import type { Context } from "./context.ts";
import { type Command, Dialogue, type UnlockListener } from "./dialogue.ts";
import { Lock } from "./lock.ts";
import { IDENTITY, type Identity } from "./memory.ts";
import { Pairing } from "./pairing.ts";
import { BARE_WORDS, keywordAt, MAX_MESSAGE_BYTES, SERVICE, spells } from "./protocol.ts";
import { type Form, type MessageListener, MessageReader } from "./reader.ts";
import { SETTINGS, type WalletSettings } from "./settings.ts";
import { Transfer } from "./transfer.ts";

/** CR LF in base64. It comes alone when a cut falls just after a message that looked whole. */
const ENCODED_TERMINATOR = "DQo=";

export class Wallet implements Firmware, PipeApplication, MessageListener, UnlockListener, Context {
  readonly settings: WalletSettings;
  readonly identity: Identity;
  readonly lock: Lock;
  readonly pairing: Pairing;
  readonly dialogue: Dialogue;
  readonly transfer: Transfer;
  /** The account step is optional, but once it has failed it must succeed. */
  wrongAccount = false;
  awaitingBroadcast = false;
  private readonly reader: MessageReader;
  private readonly peripheral: Peripheral;
  private linked = false;

  constructor(readonly hardware: Hardware) {
    this.settings = readSettings(SETTINGS, hardware.storage);
    this.identity = IDENTITY.require(hardware.storage);
    this.lock = new Lock(this);
    this.pairing = new Pairing(this);
    this.dialogue = new Dialogue(this, this);
    this.transfer = new Transfer(this);
    this.reader = new MessageReader(hardware, this);
    const advertised = { name: this.settings.name, address: this.identity.address };
    this.peripheral = new Peripheral(hardware, advertised, SERVICE, this);
    this.rest();
  }

  receive(_connector: number, bytes: Uint8Array, offset: number, length: number): void {
    this.peripheral.receive(bytes, offset, length);
  }

  press(button: string): void {
    if (button === "ok") return this.dialogue.approve();
    if (button === "lock") this.lock.close();
    this.dialogue.decline(button === "lock" ? "the user locked the device" : "the user cancelled");
    if (this.pairing.state === "showing-code") this.pairing.fail("the user cancelled");
    else this.rest();
  }

  signal(_name: string, pin: string): void {
    if (this.pairing.state !== "showing-code") this.dialogue.pinTyped(this.lock.tryPin(pin));
  }

  connected(): void {
    this.linked = true;
    this.pairing.connected();
  }

  disconnected(): void {
    this.linked = false;
    this.reader.disconnected();
    this.transfer.disconnected();
    this.dialogue.close();
    this.pairing.disconnected();
    this.wrongAccount = false;
    this.rest();
  }

  written(bytes: Uint8Array, offset: number, length: number): void {
    const { reader, transfer } = this;
    const end = offset + length;
    if (this.isStrayTerminator(bytes, offset, length)) return;
    if (transfer.dropsEcho(bytes, offset, end)) return;
    reader.beginWrite(bytes, offset, end);
    const command = transfer.state === "idle" ? undefined : reader.commandAt(bytes, offset, end);
    if (command !== undefined) transfer.yieldTo(command);
    for (let index = offset; index < end;) {
      index = transfer.state === "idle"
        ? reader.take(bytes, index, end)
        : transfer.take(bytes, index, end);
    }
    reader.endWrite(length, this.peripheral.notificationSize);
  }

  messageArrived(message: FixedBuffer, form: Form): void {
    const keyword = keywordAt(message.bytes, 0, message.length);
    const text = decodeUtf8(message.toBytes()).trimEnd();
    if (keyword === undefined || (BARE_WORDS.includes(keyword) && text.length > keyword.length)) {
      const fault = form === "garbled" ? "bad base64 after" : "unknown command";
      return this.refuse(`${fault} ${quote(text)}`);
    }
    this.hardware.probe.command(keyword);
    const argument = text.slice(keyword.length).trim();
    const command = { keyword, argument, base64: form === "base64" };
    if (form === "garbled") this.reject(command, "its base64 is bad");
    else if (form === "overlong") this.reject(command, `it is over ${MAX_MESSAGE_BYTES} bytes`);
    else this.run(command);
  }

  unlocked(command: Command): void {
    if (command.keyword === "validation") return this.pairing.showCode();
    if (command.keyword === "accountId:") this.reply("PIN_SIGN_READY");
    this.run(command);
  }

  stayedLocked(command: Command, reason: string, reply: string): void {
    if (command.keyword === "validation") this.pairing.fail(reason);
    else if (command.keyword === "accountId:") this.refuse(reason, reply);
    else this.reject(command, reason);
  }

  reply(text: string): void {
    const { hardware: { probe }, peripheral } = this;
    if (!this.linked) return;
    if (!peripheral.notify(encodeUtf8(text))) {
      probe.note(`no room for the reply ${quote(text)}: subscribe to notifications`);
    } else if (this.settings.dialect === "app" && text.length > peripheral.notificationSize) {
      probe.note(`${quote(text)} takes several notifications, which the app does not join`);
    }
  }

  refuse(reason: string, reply?: string): void {
    this.hardware.probe.note(reason);
    if (reply === undefined) return;
    this.hardware.probe.status(reply);
    this.reply(reply);
  }

  rest(...news: string[]): void {
    const status = this.lock.state === "locked" ? "Locked" : "Ready";
    this.hardware.panel.show([this.settings.name, status, ...news]);
  }

  private run(command: Command): void {
    const { needs, run } = HANDLERS[command.keyword];
    for (const need of needs) {
      const obstacle = this.obstacleTo(need);
      if (obstacle !== undefined) return this.reject(command, obstacle);
    }
    if (needs.includes("unlock") && this.lock.state === "locked") {
      return this.dialogue.askToUnlock(command);
    }
    const outcome = run(this, command);
    if (outcome instanceof Malformed) this.reject(command, outcome.reason);
  }

  private obstacleTo(need: Need): string | undefined {
    if (need === "pairing" && this.pairing.state !== "paired") {
      return `it is out of order: pairing comes first, and awaits ${this.pairing.awaited}`;
    }
    if (need === "wallet" && !this.identity.hasWallet) return "the device holds no wallet";
    if (need === "account" && this.wrongAccount) return "the last accountId: was wrong";
    const wantsUser = need === "user" || (need === "unlock" && this.lock.state === "locked");
    return wantsUser && this.dialogue.asking ? "the user has yet to answer the screen" : undefined;
  }

  private reject(command: Command, reason: string): void {
    const { keyword } = command;
    if (keyword === "sign:" || keyword === "destinationAddress:") this.dialogue.takeApproval();
    if (keyword === "DATA_OTA") this.transfer.discard(keyword);
    const reply = failureReply(command, this.settings.dialect);
    this.refuse(`${keyword.replace(":", "")} refused: ${reason}`, reply);
  }

  private isStrayTerminator(bytes: Uint8Array, offset: number, length: number): boolean {
    const { state } = this.transfer;
    return length === ENCODED_TERMINATOR.length && this.reader.state === "idle" &&
      (state === "idle" || state === "announced") &&
      spells(bytes, offset, ENCODED_TERMINATOR, length);
  }
}
