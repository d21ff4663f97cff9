import type { Case } from "./case.ts";
import { splice } from "./tamper.ts";
import type { FuzzTarget } from "./target.ts";

const NOTHING = new Uint8Array();

/** The least of a case that still `fails`: first whole actions go, and then bytes of the rest. */
export async function shrink(
  target: FuzzTarget,
  failing: Case,
  fails: (candidate: Case) => Promise<boolean>,
): Promise<Case> {
  const withoutActions = (actions: Case): Promise<Case> =>
    removeRuns(actions, (whole, at, count) => whole.toSpliced(at, count), fails);
  let actions = await withoutActions(failing);
  for (const [index, action] of [...actions.entries()]) {
    if (!("send" in action)) continue;
    const start = target.payloadOffset?.(action.send) ?? 0;
    const cut = (bytes: Uint8Array, at: number, count: number): Uint8Array =>
      splice(bytes, Math.max(at, start), count, NOTHING);
    const mended: typeof cut = (...where) => target.repair!(cut(...where));
    const stillFails = (send: Uint8Array): Promise<boolean> => fails(actions.with(index, { send }));
    let { send } = action;
    // The fault may lie behind the checksum, or in a wrong length itself.
    if (target.repair) send = await removeRuns(send, mended, stillFails);
    actions = actions.with(index, { send: await removeRuns(send, cut, stillFails) });
  }
  return await withoutActions(actions);
}

/** Tries without each half, then each quarter, and so on down to each single element. */
async function removeRuns<List extends { readonly length: number }>(
  list: List,
  without: (list: List, at: number, count: number) => List,
  fails: (candidate: List) => Promise<boolean>,
): Promise<List> {
  for (let count = Math.ceil(list.length / 2); count >= 1; count >>= 1) {
    for (let at = 0; at < list.length;) {
      const candidate = without(list, at, count);
      if (candidate.length < list.length && await fails(candidate)) list = candidate;
      else at += count;
    }
  }
  return list;
}
