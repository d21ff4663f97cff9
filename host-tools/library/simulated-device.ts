import type { Board } from "../../bus/board.ts";
import { parseFault } from "../../bus/fault.ts";
import { Snapshot } from "../../bus/trace/snapshot.ts";
import { Failure, messageOf, UsageError } from "../../firmware/errors.ts";
import { parseFields } from "../../firmware/fields.ts";
import { choose } from "../../firmware/suggest.ts";
import type { Driver } from "../drivers/driver.ts";
import { DRIVERS } from "../drivers/mod.ts";
import { Simulation } from "../runtime/simulation.ts";
import { isImage, openTarget } from "../runtime/target.ts";
import { fetchFrom, rawPort } from "./link.ts";
import { checkDuration, checkOptions, DEVICE_OPTIONS } from "./options.ts";
import type {
  DeviceOptions,
  DeviceSnapshot,
  Facts,
  RawPort,
  SimulatedDevice,
  Values,
} from "./types.ts";
import { factsOf, textsOf } from "./values.ts";

/** Starts a device, given its name or the path of an image. Bad options throw a `Failure`. */
export async function simulate(
  target: string,
  options: DeviceOptions = {},
): Promise<SimulatedDevice> {
  checkOptions(options, DEVICE_OPTIONS, ["auto", "deny", "manual"]);
  const { set, seed, clock = new Date(), confirm, faults, trace } = options;
  const basics = { settings: textsOf(set), seed: seed?.toString(), time: clock.getTime() };
  await using held = new AsyncDisposableStack();
  const { device, medium } = held.use(await openTarget(target, basics));
  const simulation = held.use(
    await Simulation.start(device, { ...basics, medium, confirm, faults, trace }),
  );
  const { driver } = await DRIVERS[device.name]();
  return new InProcessDevice(simulation, driver, held.move(), !isImage(target) && !trace);
}

/** Its fields are `#private`, so that a caller in JavaScript can come to rely on none of them. */
class InProcessDevice implements SimulatedDevice {
  readonly port: RawPort;
  readonly #simulation: Simulation;
  readonly #driver: Driver;
  readonly #held: AsyncDisposableStack;
  readonly #reversible: boolean;
  readonly #notes: string[] = [];
  readonly #snapshots = new WeakMap<DeviceSnapshot, Snapshot>();
  #queue: Promise<unknown> = Promise.resolve();
  #closing: Promise<void> | undefined;

  constructor(
    simulation: Simulation,
    driver: Driver,
    held: AsyncDisposableStack,
    reversible: boolean,
  ) {
    this.#simulation = simulation;
    this.#driver = driver;
    this.#held = held;
    this.#reversible = reversible;
    this.port = rawPort(simulation, (work) => this.#inTurn(work));
    simulation.board.observers.add({
      note: (text) => this.#notes.push(text),
      crashed: (error) => this.#notes.push(`a bug in Solderless reset it: ${messageOf(error)}`),
    });
  }

  get info(): Facts {
    const { device, storage } = this.#openBoard();
    return factsOf(device.info(storage));
  }

  get screen(): readonly string[] {
    return [...this.#simulation.board.panel.screen];
  }

  get notes(): readonly string[] {
    return [...this.#notes];
  }

  get time(): Date {
    return new Date(this.#simulation.now());
  }

  call(name: string, values?: Values): Promise<Facts> {
    return this.#inTurn(async () => {
      const operation = choose("operation", name, this.#driver.operations);
      const parsed = parseFields("argument", operation.parameters, textsOf(values));
      return factsOf(await operation.run(this.#simulation, parsed));
    });
  }

  /** It is bound, so that it can be handed to a client in place of the global one. */
  readonly fetch = (input: string | URL | Request, init?: RequestInit): Promise<Response> =>
    this.#inTurn(() => fetchFrom(this.#simulation, input, init));

  press(button: string): void {
    this.#poweredBoard().press(button);
  }

  signal(name: string, text?: string): void {
    this.#poweredBoard().signal(name, text);
  }

  setPower(on: boolean): void {
    const board = this.#openBoard();
    board.apply({ power: on });
    // The automatic user gets to unlock it before any host can ask.
    board.clock.advance(0);
  }

  advance(milliseconds: number): Promise<void> {
    return this.#inTurn(() => this.#simulation.advance(checkDuration(milliseconds)));
  }

  injectFault(specification: string): void {
    const fault = parseFault(specification, this.#openBoard().device);
    this.#simulation.station.saboteur.add(fault);
  }

  snapshot(): Promise<DeviceSnapshot> {
    return this.#inTurn(async () => {
      if (!this.#reversible) {
        throw new UsageError("a device on an image, or with a trace, cannot go back");
      }
      await this.#settle();
      const simulation = this.#simulation;
      const snapshot = new Snapshot([simulation, this.#notes], [simulation.board.device]);
      const handle = Object.freeze({ time: this.time });
      this.#snapshots.set(handle, snapshot);
      return handle;
    });
  }

  restore(handle: DeviceSnapshot): Promise<void> {
    return this.#inTurn(async () => {
      const snapshot = this.#snapshots.get(handle);
      if (snapshot === undefined) throw new UsageError("that is not a snapshot of this device");
      await this.#settle();
      snapshot.restore();
    });
  }

  close(): Promise<void> {
    return this.#closing ??= this.#inTurn(() => this.#held.disposeAsync());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** Waits for what a file or a server is doing for the device, which no snapshot could hold. */
  #settle(): Promise<void> {
    return this.#simulation.advance(0);
  }

  /** There is one port and one clock, which two callers at once would garble. */
  async #inTurn<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    this.#openBoard();
    const turn = this.#queue.then(work);
    this.#queue = turn.catch(() => {});
    return await turn;
  }

  #openBoard(): Board {
    if (this.#closing) throw new UsageError("the device is closed");
    return this.#simulation.board;
  }

  #poweredBoard(): Board {
    const board = this.#openBoard();
    if (board.powered) return board;
    throw new Failure("the device has no power");
  }
}
