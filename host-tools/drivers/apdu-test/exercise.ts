import { AID, Instruction } from "../../../devices/apdu-test/applet.ts";
import { SHORT_MAXIMUM } from "../../../firmware/card/apdu.ts";
import { pingApplet } from "../card-exercise.ts";
import { CardClient } from "../card.ts";
import type { Exercise } from "../exercise.ts";
import { check, info, PROPRIETARY } from "./mod.ts";

/** More than a short APDU carries, and more than two blocks of T=1. */
const LONG_BYTES = 600;

/** The card stores nothing and has no PIN, so there is nothing to count or to watch. */
export const exercise: Exercise = {
  async tour(session) {
    await info.run(session, {});
    await check.run(session, { size: LONG_BYTES });
    const card = new CardClient(session.port);
    const data = new Uint8Array(LONG_BYTES);
    await card.require("take a chain", { cla: PROPRIETARY, ins: Instruction.case3, data });
    const getInfo = { cla: PROPRIETARY, ins: Instruction.info, expectedLength: SHORT_MAXIMUM };
    await card.require("describe the last command", getInfo);
  },

  ping: (session) => pingApplet(session, AID),
};
