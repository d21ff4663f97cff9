import type { Catalogue } from "../../devices/mod.ts";
import { Failure, UsageError } from "../../firmware/errors.ts";
import type { DeviceEvent } from "./events.ts";
import { LiveBoard } from "./live-board.ts";
import type { Order, Refusal, Report, Request, RunningDevice } from "./protocol.ts";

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
  let lastTurn: Promise<unknown> = Promise.resolve();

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

  /** Hundreds of starts at once would all end together, after a silence that looks like a hang. */
  function inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = lastTurn.then(work);
    lastTurn = result.catch(() => {});
    return result;
  }

  async function start({ plan, previous }: Order & { type: "start" }): Promise<RunningDevice> {
    boards[plan.id] = await LiveBoard.start(plan, {
      catalogue,
      previous,
      emit,
      publish: (bulletin) => scope.postMessage({ bulletin }),
    });
    return boards[plan.id].describe();
  }

  /** A board that fails to close does not keep the others open. */
  async function stop(): Promise<void> {
    await using closing = new AsyncDisposableStack();
    closing.defer(flush);
    for (const board of Object.values(boards)) closing.use(board);
  }

  async function obey(order: Order): Promise<unknown> {
    switch (order.type) {
      case "start":
        return await inTurn(() => start(order));
      case "control":
        return boardOf(order.id).control(order.control);
      case "question":
        return boardOf(order.id).monitor?.answer(order.question);
      case "ping":
        return undefined;
      case "stop":
        return await inTurn(stop);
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
