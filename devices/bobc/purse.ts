import { encodeUtf8 } from "../../firmware/codec/text.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import type { Storage } from "../../firmware/storage.ts";
import { isPayable } from "./address.ts";
import { toAmount, toSatoshis } from "./amount.ts";
import {
  type BlockOf,
  emptyBlock,
  type GIVE_PIN,
  type REQUEST_PAYMENT,
  WAITING_CHARGE,
} from "./blocks.ts";
import { checkCode } from "./check-code.ts";
import { afterPayment, cardFeeDue, maxAmount, requiresPin } from "./habits.ts";
import type { Lock } from "./lock.ts";
import { CHARGE, type Charge, HABITS, IDENTITY, SOURCES } from "./memory.ts";
import { createPayment } from "./payment.ts";
import {
  type Answer,
  DECIMALS,
  ErrorCode,
  PAYMENT_PACKET_BYTES,
  Rejection,
  WRONG_PIN,
} from "./protocol.ts";
import type { BobcSettings } from "./settings.ts";
import { dropUnverified, spend } from "./sources.ts";
import { type Terms, termsOf, totalOf } from "./terms.ts";

type Request = BlockOf<typeof REQUEST_PAYMENT>;
type PinBlock = BlockOf<typeof GIVE_PIN>;

/** A charge outlives the power, so a card can go from `idle` to any state as it starts. */
export const PURSE_CHART = defineChart("purse", {
  idle: ["charged", "resetting", "paying"],
  charged: ["resetting", "paying"],
  resetting: ["idle"],
  paying: ["idle", "charged", "resetting"],
});

/** Holds one charge, from the terminal's request until the payment has left the card. */
export class Purse extends Machine<StateOf<typeof PURSE_CHART>> {
  private readonly storage: Storage;
  private bytesSent = 0;

  constructor(
    hardware: Hardware,
    private readonly settings: BobcSettings,
    private readonly lock: Lock,
  ) {
    super(PURSE_CHART, hardware.probe);
    this.storage = hardware.storage;
    const charge = CHARGE.read(this.storage);
    if (charge) this.enter(stateOf(charge));
  }

  requestPayment(request: Request): Answer<Request> {
    const rejection = this.checkAddresses(request) ?? this.checkOrder(totalOf(request)) ??
      this.checkAmount(request);
    if (rejection) return rejection;
    const habits = HABITS.require(this.storage);
    const charge = {
      ...termsOf(request),
      requiresPin: requiresPin(habits, request),
      cardFee: cardFeeDue(habits, request, this.settings["card-fee"]),
    };
    this.hold(charge);
    return this.promptFor(charge);
  }

  /** A terminal that asks has lost track, so a payment on its way out starts again. */
  waitingCharge(): BlockOf<typeof WAITING_CHARGE> {
    if (this.state === "idle") return emptyBlock(WAITING_CHARGE);
    this.bytesSent = 0;
    const charge = CHARGE.require(this.storage);
    return {
      ...termsOf(charge),
      ...this.promptFor(charge),
      cardFee: toAmount(charge.cardFee, Math.ceil),
      isReset: Number(this.state === "resetting"),
    };
  }

  givePin({ pin }: PinBlock): Answer<PinBlock> {
    dropUnverified(this.storage);
    if (this.state === "idle") {
      return new Rejection(ErrorCode.wrongOrder, "no charge is waiting; send RequestPayment first");
    }
    const rejection = this.state === "paying" ? undefined : this.authorize(pin);
    if (rejection) return rejection;
    // Where any PIN will do, its echo must not read as "wrong".
    return { pin: pin === WRONG_PIN ? 0 : pin, ...this.nextPacket() };
  }

  private checkAddresses({ receiver, terminal }: Terms): Rejection | undefined {
    if (isPayable(receiver) && isPayable(terminal)) return undefined;
    return new Rejection(ErrorCode.invalidAddress, "an address's type must be 0 or 5");
  }

  /** A terminal must not raise a charge whose check code the holder has seen. */
  private checkOrder(total: number): Rejection | undefined {
    if (this.state === "idle") return undefined;
    if (this.state === "resetting") {
      return new Rejection(ErrorCode.resetNeeded, "a reset is waiting for the PIN");
    }
    const waiting = totalOf(CHARGE.require(this.storage));
    if (total > waiting) {
      const reason = `${waiting} satoshis are waiting; to charge more, charge 0 and give the PIN`;
      return new Rejection(ErrorCode.resetNeeded, reason);
    }
    if (total < waiting || this.settings.follow === "specification") return undefined;
    return new Rejection(ErrorCode.wrongOrder, "that total is already waiting");
  }

  private checkAmount(request: Request): Rejection | undefined {
    const total = totalOf(request);
    if (total > 0 && request.decimals !== DECIMALS) {
      return new Rejection(ErrorCode.wrongDecimals, `Decimals must be ${DECIMALS}`);
    }
    const maximum = toSatoshis(maxAmount(HABITS.require(this.storage)));
    if (total <= maximum) return undefined;
    return new Rejection(ErrorCode.invalidAmount, `the total is over ${maximum} satoshis`);
  }

  private promptFor(charge: Charge): Pick<Request, "requiresPin" | "checkCode"> {
    const code = checkCode(totalOf(charge), IDENTITY.require(this.storage).checkKey);
    return { requiresPin: Number(charge.requiresPin), checkCode: encodeUtf8(code) };
  }

  private authorize(pin: number): Rejection | undefined {
    const charge = CHARGE.require(this.storage);
    const rejection = charge.requiresPin ? this.lock.present("pin", pin) : undefined;
    return rejection ?? (this.state === "charged" ? this.pay(charge) : undefined);
  }

  /** The signed payment is stored with the spending, so that a card torn away can still give it. */
  private pay(charge: Charge): Rejection | undefined {
    const { storage } = this;
    const payment = createPayment(IDENTITY.require(storage), SOURCES.require(storage), charge);
    if (payment instanceof Rejection) return payment;
    spend(storage, payment.inputs);
    HABITS.write(storage, afterPayment(HABITS.require(storage), charge, this.settings["card-fee"]));
    this.lock.close();
    this.hold({ ...charge, transaction: payment.transaction.toHex() });
    return undefined;
  }

  /** The last packet ends the charge. A reset has only that one, with nothing in it. */
  private nextPacket(): Pick<PinBlock, "lastLength" | "packet"> {
    const { transaction = "" } = CHARGE.require(this.storage);
    const rest = Uint8Array.fromHex(transaction).subarray(this.bytesSent);
    const packet = new Uint8Array(PAYMENT_PACKET_BYTES);
    packet.set(rest.subarray(0, packet.length));
    this.bytesSent += packet.length;
    if (rest.length > packet.length) return { lastLength: 0, packet };
    CHARGE.remove(this.storage);
    this.enter("idle");
    return { lastLength: rest.length, packet };
  }

  private hold(charge: Charge): void {
    CHARGE.write(this.storage, charge);
    this.bytesSent = 0;
    this.ensure(stateOf(charge));
  }
}

function stateOf(charge: Charge): StateOf<typeof PURSE_CHART> {
  if (charge.transaction !== undefined) return "paying";
  return totalOf(charge) === 0 ? "resetting" : "charged";
}
