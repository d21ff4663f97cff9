import type { FixedBuffer } from "../buffers.ts";
import type { CommandApdu } from "./apdu.ts";

/** The name of each instruction, by its INS byte. */
export type InstructionNames = Readonly<Record<number, string | undefined>>;

/** How the card is reached at present. */
export interface Transport {
  readonly contactless: boolean;
  /** IFSC and IFSD: the most that one block carries to the card, and to the reader. */
  readonly cardFieldSize: number;
  readonly readerFieldSize: number;
}

/**
 * One application on a card. It is made anew at every reset, so its fields are its session. A
 * handler appends its data to `response`, however much the host asked for, and returns the status.
 */
export interface Applet {
  readonly aid: Uint8Array;
  readonly instructions: InstructionNames;
  /** Gets each command of a chain as it comes, where others get the whole as one command. */
  readonly handlesChaining?: boolean;
  /** A short Le of 0 gets the whole response at once, even past 256 bytes. */
  readonly answersInFull?: boolean;
  /** Also called when it is selected already. Any status but 9000 leaves no applet selected. */
  select(command: CommandApdu, response: FixedBuffer): number;
  /** Another applet is being selected. */
  deselect?(): void;
  /** Gets every command but SELECT by name and GET RESPONSE, and checks its CLA itself. */
  process(command: CommandApdu, response: FixedBuffer): number;
  /** The status for a command whose length contradicts its Lc, if that is not 6700. */
  refuseLength?(command: CommandApdu): number;
  /** Whether the reader should be asked for more time first, as for making an RSA key. */
  isSlow?(instruction: number): boolean;
  /** Milliseconds that must pass before the command runs. Cutting them short cancels it. */
  delayBefore?(instruction: number): number;
}
