import { Failure, UsageError } from "../../../firmware/errors.ts";
import type { Debugger } from "../../debugger/debugger.ts";
import { countEvents, describeMoment } from "../../debugger/narration.ts";
import type { Station } from "../../runtime/station.ts";

/**
 * Makes something happen after the present event, and follows it as `continue` would. What it
 * says of the outcome is left out if a breakpoint comes first.
 */
export async function act(session: Debugger, action: () => Promise<string[]>): Promise<string[]> {
  const dropped = session.takeOver();
  const loss = dropped > 0 ? [`dropped ${countEvents(dropped)} from the future`] : [];
  const outcome = await action().catch((error) => {
    if (error instanceof UsageError) throw new UsageError([error.message, ...loss].join("; "));
    if (error instanceof Failure) return [`failed: ${error.message}`];
    throw error;
  });
  const stopped = session.cursor.forward(session.breaks);
  return [
    ...loss,
    ...stopped ? [] : outcome,
    describeMoment(session),
    ...session.board.powered || stopped ? [] : ["the power is off"],
  ];
}

export function actOnDevice(
  session: Debugger,
  action: (station: Station) => void,
): Promise<string[]> {
  return act(session, async () => {
    const station = await session.stage.station();
    action(station);
    // The automatic user answers at once.
    station.board.clock.advance(0);
    return [];
  });
}
