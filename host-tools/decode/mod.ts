import type { Option } from "../cli/arguments.ts";
import type { Format, StreamFormat } from "./format.ts";

export interface FormatEntry {
  readonly summary: string;
  readonly options?: Readonly<Record<string, Option>>;
  load(): Promise<Format | StreamFormat>;
}

/** Each loads on demand, so that a format that is named does not wait for another's imports. */
export const FORMATS: Readonly<Record<string, FormatEntry>> = {};
