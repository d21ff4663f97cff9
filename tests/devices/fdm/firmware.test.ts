import assert from "node:assert/strict";
import { MAIN_CONNECTOR } from "../../../bus/device.ts";
import { device } from "../../../devices/fdm/mod.ts";
import { exercise } from "../../../host-tools/drivers/fdm/exercise.ts";
import { simulate } from "../../support/simulation.ts";

Deno.test("a request is not answered again when the uplink's own write fails later", async () => {
  const prepare = (board) => board.saboteur = () => ({ kind: "unwritable", message: "disk full" });
  await using fdm = await simulate(device, exercise.server.settings, { prepare });
  let responses = 0;
  fdm.board.observers.add({ sent: (connector) => connector === MAIN_CONNECTOR && responses++ });
  await exercise.ping(fdm);
  await fdm.advance(6000);
  assert.equal(fdm.faults.splice(0).length, 2);
  assert.equal(responses, 1);
});
