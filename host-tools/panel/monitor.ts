import { MAIN_CONNECTOR } from "../../bus/device.ts";
import { Memory } from "../debugger/memory.ts";
import type { Brake } from "../runtime/brake.ts";
import type { DeviceEvent } from "../runtime/events.ts";
import type { Question } from "../runtime/protocol.ts";
import type { Station } from "../runtime/station.ts";
import { within } from "../system/condition.ts";
import type { DeviceDescription, DeviceState, StreamEvent } from "./api-types.ts";
import { Backlog } from "./backlog.ts";

const BULLETIN_MILLISECONDS = 50;
const MAX_BULLETIN_EVENTS = 250;
const MAX_TEXT_CHARACTERS = 4096;

/** The panel's eyes on a board, on the board's own thread. However busy that is, it reports little. */
export class Monitor implements Disposable {
  private readonly backlog = new Backlog(MAX_BULLETIN_EVENTS);
  private due: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly id: string,
    private readonly station: Station,
    private readonly brake: Brake,
    private readonly publish: (bulletin: readonly StreamEvent[]) => void,
  ) {
    station.board.observers.add({
      transition: (chart, from, to) => this.backlog.addTransition({ chart, from, to }),
      ended: () => this.announce(),
    });
  }

  add(event: DeviceEvent): void {
    this.backlog.add("text" in event ? { ...event, text: shorten(event.text) } : event);
    this.announce();
  }

  /** Sends a bulletin soon. Each ends with the state. */
  announce(): void {
    this.due ??= setTimeout(() => this.flush(), BULLETIN_MILLISECONDS);
  }

  answer(question: Question): unknown {
    this.station.board.clock.catchUp();
    switch (question.type) {
      case "description":
        return this.description();
      case "state":
        return this.state();
      case "wait":
        return this.waitFor(question.text, question.milliseconds);
      case "announce":
        return this.announce();
    }
  }

  [Symbol.dispose](): void {
    this.flush();
  }

  private description(): DeviceDescription {
    const { board: { device, storage }, attachments } = this.station;
    return {
      id: this.id,
      device: device.name,
      summary: device.summary,
      info: device.info(storage),
      ports: attachments.map(({ info }) => info),
      card: device.connectors[MAIN_CONNECTOR].link === "iso7816",
      buttons: device.buttons ?? {},
      signals: device.signals ?? {},
      charts: device.charts.map(({ name, initial, transitions }) => ({
        name,
        initial,
        transitions,
      })),
    };
  }

  private state(): DeviceState {
    const { board } = this.station;
    const { screen, prompt = null, leds } = board.panel;
    return {
      powered: board.powered,
      paused: this.brake.engaged,
      clock: new Date(board.clock.now).toISOString(),
      screen,
      prompt,
      leds: { ...leds },
      machines: new Memory(board, board.clock.now).machines()
        .map(({ machine }) => ({ chart: machine.chart.name, state: machine.state })),
      // Asking the station for its saboteur would make one.
      faults: board.saboteur ? this.station.saboteur.faults.map(({ text }) => text) : [],
    };
  }

  /** It sees every screen, even one that the automatic user answers in the same instant. */
  private async waitFor(text: string, milliseconds: number): Promise<DeviceState | undefined> {
    const { panel, observers } = this.station.board;
    const shown = Promise.withResolvers<DeviceState>();
    const look = (): void => {
      if (plain(panel.screen.join(" ")).includes(plain(text))) shown.resolve(this.state());
    };
    const stopObserving = observers.add({ panelChanged: look });
    look();
    return await within(milliseconds, shown.promise).finally(stopObserving);
  }

  private flush(): void {
    clearTimeout(this.due);
    this.due = undefined;
    const state = this.state();
    this.backlog.add({ event: "state", state, transitions: [], id: this.id, time: state.clock });
    this.publish(this.backlog.take());
  }
}

function plain(text: string): string {
  return text.trim().replace(/\s+/g, " ").toLowerCase();
}

function shorten(text: string): string {
  return text.length > MAX_TEXT_CHARACTERS ? `${text.slice(0, MAX_TEXT_CHARACTERS)}...` : text;
}
