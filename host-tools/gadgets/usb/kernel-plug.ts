/** What the attachments share that hand a device to this machine's own kernel. */

import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { messageOf } from "../../../firmware/errors.ts";
import type { Station } from "../../runtime/station.ts";
import { Condition } from "../../system/condition.ts";
import { attempt } from "../../system/errors.ts";
import { checked, libc, O_CLOEXEC, O_NOCTTY, O_NONBLOCK, O_RDWR } from "../../system/posix/libc.ts";

/** Time for a host to read the reply to the command that restarted the device. */
const LAST_WORDS_MILLISECONDS = 100;

export function openNode(path: string): number {
  const flags = O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC;
  return attempt(`open ${path}`, () => checked(libc.open(encodeUtf8(`${path}\0`), flags)));
}

export function pause(milliseconds: number): Promise<void> {
  return new Promise((resume) => setTimeout(resume, milliseconds));
}

/**
 * Keeps a device plugged in while it has power, and plugs it in anew each time the power returns.
 * `plugIn` leaves on its stack what unplugs it. Returns the function that unplugs it for good.
 */
export function plugWhilePowered(
  { board }: Station,
  plugIn: (held: DisposableStack) => void,
): () => Promise<void> {
  const change = new Condition();
  let [closed, cut] = [false, false];
  let plug = board.powered ? connect() : undefined;
  const stopWatching = board.observers.add({
    power(on) {
      cut ||= !on;
      change.notify();
    },
  });

  function connect(): Disposable {
    const held = new DisposableStack();
    try {
      plugIn(held);
      return held;
    } catch (error) {
      held.dispose();
      throw error;
    }
  }

  async function follow(): Promise<void> {
    while (!closed) {
      await change.until(() => closed || (plug ? cut : board.powered));
      if (plug && !closed) await pause(LAST_WORDS_MILLISECONDS);
      try {
        cut = false;
        const old = plug;
        plug = undefined;
        old?.[Symbol.dispose]();
        if (board.powered && !closed) plug = connect();
      } catch (error) {
        board.observers.note(messageOf(error));
        await change.until(() => closed || cut);
      }
    }
    plug?.[Symbol.dispose]();
  }

  const following = follow();
  return () => {
    closed = true;
    stopWatching();
    change.notify();
    return following;
  };
}
