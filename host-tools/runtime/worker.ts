import { DEVICES } from "../../devices/mod.ts";
import { serveBoards } from "./worker-service.ts";

serveBoards(DEVICES);
