import { parseFault } from "../../bus/fault.ts";
import { Snapshot } from "../../bus/trace/snapshot.ts";
import { Failure } from "../../firmware/errors.ts";
import { parseFields } from "../../firmware/fields.ts";
import { choose } from "../../firmware/suggest.ts";
import type { Driver } from "../drivers/driver.ts";
import { DRIVERS } from "../drivers/mod.ts";
import { Simulation } from "../runtime/simulation.ts";
import { isImage, openTarget } from "../runtime/target.ts";
import type { DeviceOptions, DeviceSnapshot, RawPort, Values } from "./types.ts";
import { textsOf } from "./values.ts";

/** A device in this process. Its clock moves only while somebody waits for it. */
export interface SimulatedDevice extends AsyncDisposable {
  /** The public facts that identify it, such as its serial number. */
  readonly info: Readonly<Record<string, unknown>>;
  readonly port: RawPort;
  readonly screen: readonly string[];
  /** What it has said so far about how its host broke the protocol. */
  readonly notes: readonly string[];
  readonly time: Date;
  /** Performs one of the driver's operations, which `solderless devices DEVICE` lists. */
  call(operation: string, values?: Values): Promise<Readonly<Record<string, unknown>>>;
  press(button: string): void;
  /** Gives it text from beside the wire, such as a typed PIN or an SMS. */
  signal(name: string, text?: string): void;
  /** For a card, this inserts or removes it. */
  setPower(on: boolean): void;
  advance(milliseconds: number): Promise<void>;
  /** Takes what `--fault` does. Its `nth` counts from now. */
  injectFault(specification: string): void;
  /** Take it between operations. A device on an image, or with a trace, cannot go back. */
  snapshot(): DeviceSnapshot;
  /** A snapshot can be restored any number of times, in any order. */
  restore(snapshot: DeviceSnapshot): void;
  /** The same as disposing of it. */
  close(): Promise<void>;
}

/** Starts a device, given its name or the path of an image. Bad options throw a `Failure`. */
export async function simulate(
  target: string,
  options: DeviceOptions = {},
): Promise<SimulatedDevice> {
  const { set, seed, clock, confirm, faults, trace } = options;
  const basics = { settings: textsOf(set), seed: seed?.toString(), time: clock?.getTime() };
  await using held = new AsyncDisposableStack();
  const { device, medium } = held.use(await openTarget(target, basics));
  const simulation = held.use(
    await Simulation.start(device, { ...basics, medium, confirm, faults, trace }),
  );
  const { driver } = await DRIVERS[device.name]();
  return new InProcessDevice(simulation, driver, held.move(), !isImage(target) && !trace);
}

class InProcessDevice implements SimulatedDevice {
  readonly notes: string[] = [];
  readonly port: RawPort;
  private readonly snapshots = new WeakMap<DeviceSnapshot, Snapshot>();

  constructor(
    private readonly simulation: Simulation,
    private readonly driver: Driver,
    private readonly held: AsyncDisposableStack,
    private readonly reversible: boolean,
  ) {
    const { board, port } = simulation;
    this.port = { write: (bytes) => port.write(bytes), read: (timeout) => port.read(timeout) };
    board.observers.add({ note: (text) => this.notes.push(text) });
  }

  get info(): Readonly<Record<string, unknown>> {
    const { device, storage } = this.simulation.board;
    return device.info(storage);
  }

  get screen(): readonly string[] {
    return [...this.simulation.board.panel.screen];
  }

  get time(): Date {
    return new Date(this.simulation.now());
  }

  async call(name: string, values?: Values): Promise<Readonly<Record<string, unknown>>> {
    const { parameters, run } = choose("operation", name, this.driver.operations);
    return await run(this.simulation, parseFields("argument", parameters, textsOf(values)));
  }

  press(button: string): void {
    this.simulation.board.press(button);
  }

  signal(name: string, text?: string): void {
    this.simulation.board.signal(name, text);
  }

  setPower(on: boolean): void {
    this.simulation.board.apply({ power: on });
  }

  advance(milliseconds: number): Promise<void> {
    if (milliseconds >= 0 && milliseconds < Infinity) return this.simulation.advance(milliseconds);
    return Promise.reject(new Failure(`time cannot advance by ${milliseconds} ms`));
  }

  injectFault(specification: string): void {
    const { station, board } = this.simulation;
    station.saboteur.add(parseFault(specification, board.device));
  }

  snapshot(): DeviceSnapshot {
    if (!this.reversible) {
      throw new Failure("a device on an image, or with a trace, cannot go back");
    }
    const { simulation } = this;
    const handle = Object.freeze({ time: this.time });
    this.snapshots.set(handle, new Snapshot(simulation, [simulation.board.device]));
    return handle;
  }

  restore(handle: DeviceSnapshot): void {
    const snapshot = this.snapshots.get(handle);
    if (snapshot === undefined) throw new Failure("that snapshot is of another device");
    snapshot.restore();
  }

  close(): Promise<void> {
    return this.held.disposeAsync();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
