import type { Message } from "../../../devices/quantum/message.ts";
import { bytesIn, type QuantumClient } from "./client.ts";

/** Both are hex, written the way that coin's own tools take them. */
export interface Signed {
  readonly id: string;
  readonly transaction: string;
}

/** One wallet of the device, from its entry in the list. */
export class Signer {
  readonly coin: string;
  readonly address: string;
  readonly segwit: boolean;
  private readonly index: unknown;

  constructor(private readonly client: QuantumClient, entry: Message) {
    this.coin = String(entry.Type);
    this.address = String(entry.Addr);
    this.segwit = (entry.Options as Message | undefined)?.SegWit === true;
    this.index = entry.Index;
  }

  /** `input` counts from 1. */
  async sign(bytes: Uint8Array, { input = 1, inputs = 1, amount = 0 } = {}): Promise<Uint8Array> {
    const reply = await this.client.ask("SignTransaction", {
      Index: this.index,
      Tx: bytes.toHex(),
      Input: `${input}/${inputs}`,
      Curve: "SECP256K1",
      Amount: amount,
    });
    return bytesIn(reply, "Signature");
  }

  /** Only XRP wallets give it. */
  async publicKey(): Promise<Uint8Array> {
    return bytesIn(await this.client.send("GetWalletPubKey", { Index: this.index }), "PubKey");
  }
}
