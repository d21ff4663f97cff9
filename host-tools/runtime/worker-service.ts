import type { Catalogue } from "../../devices/mod.ts";
import { Failure, UsageError } from "../../firmware/errors.ts";
import type { DeviceEvent } from "./events.ts";
import { LiveBoard } from "./live-board.ts";
import type { Order, Refusal, Report, Request } from "./protocol.ts";

/** Events cross to the supervisor in batches, so that a busy line does not pay a hop per frame. */
const BATCH_MILLISECONDS = 10;

/** What a worker's global scope offers. */
interface Scope {
  onmessage: ((message: MessageEvent<Request>) => void) | null;
  postMessage(report: Report): void;
}

/** Makes this worker run boards at the supervisor's orders. */
export function serveBoards(catalogue: Catalogue): void {
  const scope = self as unknown as Scope;
  const boards: Record<string, LiveBoard> = Object.create(null);
  const batch: DeviceEvent[] = [];

  function emit(event: DeviceEvent): void {
    if (batch.push(event) === 1) setTimeout(flush, BATCH_MILLISECONDS);
  }

  function flush(): void {
    if (batch.length > 0) scope.postMessage({ events: batch.splice(0) });
  }

  function boardOf(id: string): LiveBoard {
    if (id in boards) return boards[id];
    throw new Failure(`${id} is being restarted`);
  }

  async function obey(order: Order): Promise<unknown> {
    switch (order.type) {
      case "start": {
        const board = await LiveBoard.start(order.plan, {
          catalogue,
          previous: order.previous,
          emit,
          publish: (bulletin) => scope.postMessage({ bulletin }),
        });
        boards[order.plan.id] = board;
        return board.describe();
      }
      case "control":
        return boardOf(order.id).control(order.control);
      case "question":
        return boardOf(order.id).monitor?.answer(order.question);
      case "ping":
        return undefined;
      case "stop":
        for (const board of Object.values(boards)) await board[Symbol.asyncDispose]();
        return flush();
    }
  }

  scope.onmessage = ({ data: { serial, order } }) =>
    obey(order).then(
      (result) => scope.postMessage({ serial, result }),
      (error) => scope.postMessage({ serial, refusal: refusalOf(error) }),
    );
}

function refusalOf(error: unknown): Refusal {
  if (error instanceof UsageError) return { kind: "usage", message: error.message };
  if (error instanceof Failure) return { kind: "failure", message: error.message };
  return { kind: "bug", message: error instanceof Error && error.stack || String(error) };
}
