import { uartConnector } from "../../bus/uart/connector.ts";
import { Cell } from "../../firmware/cell.ts";
import { defineChart, Machine } from "../../firmware/machine.ts";

export const COUNT = new Cell("count");
export const WORK_MILLISECONDS = 500;
const CHART = defineChart("tally", { idle: ["working"], working: ["idle"] });

/**
 * The least that exercises the core. `+` counts and answers with the count, `w` does so after some
 * work, `!` counts and then throws, `~` never returns, `z` blocks the thread for a while, and any
 * other byte is echoed.
 */
class Tally extends Machine {
  reply = new Uint8Array(1);

  constructor(readonly hardware) {
    super(CHART, hardware.probe);
    this.timer = hardware.createTimer("work", this);
  }

  receive(_connector, bytes, offset, length) {
    for (let index = offset; index < offset + length; index++) this.handle(bytes[index]);
  }

  handle(byte) {
    switch (String.fromCharCode(byte)) {
      case "+":
        return this.count();
      case "w":
        this.enter("working");
        return this.timer.start(WORK_MILLISECONDS);
      case "!":
        this.count();
        throw new Error("deliberate");
      case "~":
        return this.spin();
      case "z":
        return new Deno.Command("sleep", { args: ["3"] }).outputSync();
      default:
        return this.send(byte);
    }
  }

  spin() {
    while (true);
  }

  timerExpired() {
    this.enter("idle");
    this.count();
  }

  count() {
    const count = COUNT.require(this.hardware.storage) + 1;
    COUNT.write(this.hardware.storage, count);
    this.hardware.panel.show([`${count}`]);
    this.send(count);
  }

  send(byte) {
    this.reply[0] = byte;
    this.hardware.send(0, this.reply, 0, 1);
  }
}

export const device = {
  name: "tally",
  summary: "counts",
  connectors: [uartConnector(9600, () => () => [])],
  settings: {},
  charts: [CHART],
  manufacture: (_settings, { storage }) => COUNT.write(storage, 0),
  boot: (hardware) => new Tally(hardware),
  info: () => ({}),
  inspect: (storage) => ({ count: COUNT.require(storage) }),
};
