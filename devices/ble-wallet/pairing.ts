import { equalBytes } from "../../firmware/codec/bytes.ts";
import { formatHex, parseHex } from "../../firmware/codec/hex.ts";
import { encodeUtf8 } from "../../firmware/codec/text.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import type { Timer, TimerOwner } from "../../firmware/timer.ts";
import type { Context } from "./context.ts";
import { PAIRED } from "./memory.ts";
import { Wait } from "./protocol.ts";
import { encryptTea, TEA_BLOCK_BYTES } from "./tea.ts";

export const PAIRING_CHART = defineChart("pairing", {
  unpaired: ["challenged", "paired"],
  challenged: ["genuine", "unpaired"],
  genuine: ["unlocking", "challenged", "unpaired"],
  unlocking: ["showing-code", "challenged", "unpaired"],
  "showing-code": ["paired", "challenged", "unpaired"],
  paired: ["challenged", "unpaired"],
});

type State = StateOf<typeof PAIRING_CHART>;

const AWAITED: Readonly<Record<State, string>> = {
  unpaired: "request",
  challenged: "ID: with the decrypted challenge",
  genuine: "validation",
  unlocking: "its user to unlock it",
  "showing-code": "PIN_OK",
  paired: "no step of pairing",
};

const LOWEST_CODE = 1000;
const CODES = 9000;

/** The authenticity challenge, and then the one-time code. */
export class Pairing extends Machine<State> implements TimerOwner {
  private secret: Uint8Array = new Uint8Array(TEA_BLOCK_BYTES);
  private code = "";
  private readonly limit: Timer;

  constructor(private readonly context: Context) {
    super(PAIRING_CHART, context.hardware.probe);
    this.limit = context.hardware.createTimer("one-time code", this);
  }

  get awaited(): string {
    return AWAITED[this.state];
  }

  connected(): void {
    if (PAIRED.read(this.context.hardware.storage)) this.ensure("paired");
  }

  disconnected(): void {
    this.end("unpaired");
  }

  challenge(): void {
    const { context } = this;
    this.end("challenged");
    this.secret = context.hardware.random.bytes(TEA_BLOCK_BYTES);
    context.reply(`ID:${formatHex(encryptTea(context.settings["challenge-key"], this.secret))}`);
  }

  checkAnswer(answer: string): void {
    if (!this.expects("challenged", "ID:")) return;
    if (!equalBytes(this.secret, parseHex(answer) ?? new Uint8Array())) {
      return this.fail("ID: is not the challenge decrypted with the key in challenge-key");
    }
    this.enter("genuine");
    this.context.reply("VALID");
  }

  /** Says whether `validation` came in its turn. */
  validate(): boolean {
    if (!this.expects("genuine", "validation")) return false;
    this.enter("unlocking");
    return true;
  }

  showCode(): void {
    const { hardware, identity } = this.context;
    this.enter("showing-code");
    this.code = String(LOWEST_CODE + hardware.random.below(CODES));
    this.limit.start(Wait.person);
    hardware.panel.show(["Pairing code", this.code]);
    this.context.reply(`PIN:${this.code},${identity.hasWallet ? "Y" : "N"}`);
  }

  /** The document has the device give the verdict, but the app gives its own and wants none. */
  checkCode(typed: string): void {
    if (!this.expects("showing-code", "pinCodeValue:", this.verdict("PIN_FAIL"))) return;
    if (!equalBytes(encodeUtf8(this.code), encodeUtf8(typed))) {
      return this.fail("pinCodeValue: is not the code on the screen", this.verdict("PIN_FAIL"));
    }
    if (this.context.settings.dialect === "app") return;
    this.accept();
    this.context.reply("PIN_OK");
  }

  accept(): void {
    if (this.state === "paired") return;
    if (!this.expects("showing-code", "PIN_OK", this.verdict("PIN_FAIL"))) return;
    PAIRED.write(this.context.hardware.storage, true);
    this.end("paired");
    this.context.rest("Paired");
  }

  fail(reason: string, reply?: string): void {
    this.end("unpaired");
    this.context.refuse(`${reason}; pairing starts again with request`, reply);
    this.context.rest("Pairing failed");
  }

  timerExpired(): void {
    this.fail(`the one-time code is void after ${Wait.person / 1000} s`);
  }

  private verdict(reply: string): string | undefined {
    return this.context.settings.dialect === "document" ? reply : undefined;
  }

  private expects(state: State, command: string, failure?: string): boolean {
    if (this.state === state) return true;
    this.context.refuse(`${command} is out of order: the device awaits ${this.awaited}`, failure);
    return false;
  }

  private end(next: State): void {
    this.limit.stop();
    this.code = "";
    this.ensure(next);
  }
}
