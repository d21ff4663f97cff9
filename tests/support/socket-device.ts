import { LineReader, LINES_CHART } from "../../bus/net/lines.ts";
import { FIRST_DIALLED, socketConnector, Sockets } from "../../bus/net/socket.ts";

/** Answers each line with `answer`, and dials the address in its signal. */
export function socketDevice(answer) {
  return {
    name: "answering",
    connectors: [socketConnector()],
    settings: {},
    charts: [LINES_CHART],
    signals: { dial: "calls an address" },
    manufacture() {},
    boot: (hardware) => new Answering(hardware, answer),
  };
}

class Answering {
  events = [];
  lines = 0;

  constructor(hardware, answer) {
    this.answer = answer;
    this.sockets = new Sockets(hardware, this);
    this.reader = new LineReader(hardware.probe, 64, this);
  }

  receive(_connector, bytes, offset, length) {
    this.sockets.receive(bytes, offset, length);
  }

  signal(_name, address) {
    this.sockets.dial(FIRST_DIALLED, address);
  }

  opened(_connection, address) {
    this.events.push(`opened ${address}`);
  }

  received(connection, bytes, offset, length) {
    this.speaker = connection;
    this.reader.take(bytes, offset, length);
  }

  closed() {
    this.events.push("closed");
  }

  line() {
    this.lines++;
    this.sockets.send(this.speaker, this.answer);
  }

  lineTooLong() {
    this.sockets.send(this.speaker, this.answer);
    this.sockets.close(this.speaker);
  }
}
