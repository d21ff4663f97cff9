import type { Hardware } from "../../firmware/hardware.ts";
import { type ErrorName, invalid, type Refusal } from "./errors.ts";
import { type Message, toInteger } from "./message.ts";
import type { Session } from "./session.ts";

/** Each is over before the vendor's client stops waiting for the command. */
const PATIENCE_SECONDS = {
  confirm: 30,
  sign: 60,
  entropy: 110,
  "new-pin": 170,
  "backup-key": 170,
};

export type Prompt = keyof typeof PATIENCE_SECONDS;

/** What a command needs of the person before it can go on. */
export class Question {
  constructor(readonly prompt: Prompt, readonly screen: readonly string[]) {}

  get seconds(): number {
    return PATIENCE_SECONDS[this.prompt];
  }
}

export interface Context {
  readonly hardware: Hardware;
  readonly session: Session;
  readonly request: Message;
  /** The button pressed or the text typed at each of this command's questions so far. */
  readonly answers: readonly string[];
}

/** A message is the reply's own fields. */
export type Outcome = Message | Refusal | Question;

export interface Command {
  /** `unlocked` takes in a device that has no user yet; `user` does not. */
  readonly access: "anyone" | "unlocked" | "user" | "administrator";
  /** The error for memory that cannot be written, where the protocol has one. */
  readonly failure?: ErrorName;
  /**
   * After a question it runs again from the top, with one more answer, so it must change nothing
   * before its last question. That keeps a waiting command plain data.
   */
  run(context: Context): Outcome;
}

export type Commands = Readonly<Record<string, Command>>;

/** The question to return, unless the person has already pressed OK. */
export function confirm({ answers }: Context, ...screen: string[]): Question | undefined {
  return answers.length === 0 ? new Question("confirm", screen) : undefined;
}

/** The entry that `Index` names, counting from 1. */
export function select<Entry>(request: Message, entries: readonly Entry[]): Entry | Refusal {
  const index = toInteger(request.Index, 1, entries.length);
  if (index !== undefined) return entries[index - 1];
  return invalid("Index", `a position in the list, counted from 1; it holds ${entries.length}`);
}
