import assert from "node:assert/strict";
import { parseFault } from "../../../bus/fault.ts";
import { hex } from "../../../firmware/codec/hex.ts";
import { Failure } from "../../../firmware/errors.ts";
import { device } from "../../support/ble-echo.ts";
import { simulate } from "../../support/simulation.ts";

const VALUE = hex("CAFE");

async function echo({ port }, value = VALUE) {
  await port.write(value);
  return await port.read(1000);
}

for (const kind of ["drop", "corrupt", "duplicate", "delay:ms=9000", "reorder", "cut-mid-reply"]) {
  Deno.test(`wherever ${kind} strikes, a new connection reaches the device`, async () => {
    for (let nth = 1; nth <= 8; nth++) {
      const fault = `${kind}${kind.includes(":") ? "," : ":"}nth=${nth}`;
      await using simulation = await simulate(device, {}, { faults: [fault], seed: `${nth}` });
      for (let round = 0; round < 3; round++) {
        await echo(simulation).catch((error) => assert.ok(error instanceof Failure, error));
        simulation.port.disconnect();
      }
      assert.deepEqual(simulation.station.saboteur.faults, [], fault);
      await simulation.advance(20_000);
      assert.deepEqual(await echo(simulation.newSession()), VALUE, fault);
    }
  });
}

Deno.test("a packet lost on the air gives its buffer back", async () => {
  await using simulation = await simulate(device);
  await simulation.port.write(VALUE);
  await simulation.port.read(1000);
  for (let round = 0; round < 10; round++) {
    simulation.station.saboteur.add(parseFault("drop:nth=2,direction=out", device));
    assert.equal(await echo(simulation), undefined);
  }
  assert.deepEqual(await echo(simulation), VALUE);
});

Deno.test("an MTU that arrives too small to carry anything is taken for the least", async () => {
  await using simulation = await simulate(device);
  simulation.board.wire.interference = (direction, _connector, packet) => {
    if (direction === "out" && packet[0] === 2 && packet[9] === 3) packet[11] = 0;
    return true;
  };
  assert.deepEqual(await echo(simulation, new Uint8Array(40)), new Uint8Array(40));
});
