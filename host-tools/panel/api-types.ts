/** The JSON of the control API. It imports nothing, so that a page can share it. */

export interface Chart {
  readonly name: string;
  readonly initial: string;
  /** Each state, with those that it may enter next. */
  readonly transitions: Readonly<Record<string, readonly string[]>>;
}

/** What stays the same while a device runs. */
export interface DeviceDescription {
  readonly id: string;
  /** Its kind, as `solderless devices` names it. */
  readonly device: string;
  readonly summary: string;
  readonly info: Readonly<Record<string, unknown>>;
  /** As in the ready event. */
  readonly ports: readonly Port[];
  /** It is a card, which is inserted and removed rather than switched on and off. */
  readonly card: boolean;
  /** Each name with what it does. */
  readonly buttons: Readonly<Record<string, string>>;
  readonly signals: Readonly<Record<string, string>>;
  readonly charts: readonly Chart[];
}

export interface Port {
  readonly kind: string;
  readonly path?: string;
  readonly url?: string;
  readonly host?: string;
  readonly port?: number;
}

export interface DeviceState {
  readonly powered: boolean;
  readonly paused: boolean;
  /** The device's own time, in ISO 8601. */
  readonly clock: string;
  readonly screen: readonly string[];
  /** The name of what the screen asks a person for. */
  readonly prompt: string | null;
  readonly leds: Readonly<Record<string, boolean>>;
  /** None while the power is off. Several may follow one chart. */
  readonly machines: readonly { readonly chart: string; readonly state: string }[];
  /** Those that may still strike, as `--fault` takes them. */
  readonly faults: readonly string[];
}

/** What `GET /api/devices/ID` gives. */
export type DeviceView = DeviceDescription & DeviceState;

export interface Transition {
  readonly chart: string;
  readonly from: string;
  readonly to: string;
}

export type StreamHappening =
  | {
    readonly event: "state";
    readonly state: DeviceState;
    /** Those taken since the last state event, each once, the latest last. */
    readonly transitions: readonly Transition[];
  }
  | {
    readonly event: "traffic";
    readonly connector: string;
    /** `in` goes to the device. */
    readonly direction: "in" | "out";
    readonly layer: string;
    readonly text: string;
    /** It only carries a higher layer along. */
    readonly routine?: boolean;
  }
  | { readonly event: "note" | "fault" | "error"; readonly text: string }
  | { readonly event: "power"; readonly on: boolean }
  | {
    readonly event: "panel";
    readonly screen: readonly string[];
    readonly prompt?: string;
    readonly leds: Readonly<Record<string, boolean>>;
  }
  /** So many events are left out here, because they came faster than the stream carries them. */
  | { readonly event: "skipped"; readonly count: number };

/** One line of an event stream. `time` is the device's own. */
export type StreamEvent = StreamHappening & { readonly id: string; readonly time: string };

/** The body of every answer with a status of 400 or more. */
export interface Refusal {
  readonly error: string;
}
