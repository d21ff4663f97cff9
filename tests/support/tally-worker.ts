import { WatchedBoard } from "../../host-tools/runtime/watched-board.ts";
import { serveBoards } from "../../host-tools/runtime/worker-service.ts";

WatchedBoard.eventLimitMilliseconds = 300;
serveBoards({ tally: () => import("./tally.ts") });
