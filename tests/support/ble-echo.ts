import { bleConnector } from "../../bus/ble/connector.ts";
import { Peripheral, PERIPHERAL_CHARTS } from "../../bus/ble/peripheral.ts";

const SERVICE = {
  service: "6E400001-B5A3-F393-E0A9-E50E24DCCA9E",
  write: "6E400002-B5A3-F393-E0A9-E50E24DCCA9E",
  notify: "6E400003-B5A3-F393-E0A9-E50E24DCCA9E",
};

/** Notifies each value that is written to it. */
class Echo {
  constructor(hardware) {
    const identity = { name: "Echo", address: "C0:01:02:03:04:05" };
    this.peripheral = new Peripheral(hardware, identity, SERVICE, this);
  }

  receive(_connector, bytes, offset, length) {
    this.peripheral.receive(bytes, offset, length);
  }

  written(bytes, offset, length) {
    this.peripheral.notify(bytes, offset, length);
  }

  connected() {}
  disconnected() {}
}

export const device = {
  name: "ble-echo",
  summary: "echoes",
  connectors: [bleConnector(() => [])],
  settings: {},
  charts: PERIPHERAL_CHARTS,
  manufacture() {},
  boot: (hardware) => new Echo(hardware),
  info: () => ({}),
  inspect: () => ({}),
};
