/**
 * Dates in a zone at a fixed distance from UTC. A time is in milliseconds since 1970, and a zone is
 * the milliseconds by which its clocks are ahead of UTC.
 */

import type { Format } from "../fields.ts";

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

const ISO_LAYOUT = "YYYY-MM-DDThh:mm:ss";
const PART = /(YYYY|MM|DD|hh|mm|ss)/;
/** Supplies the parts that a layout leaves out. */
const ISO_DEFAULTS = "1970-01-01T00:00:00";

export interface DateFormat extends Format<number> {
  format(time: number): string;
}

/** `layout` is made of YYYY, MM, DD, hh, mm and ss. Any other character stands for itself. */
export function dateFormat(layout: string, zone: number): DateFormat {
  const fromIso = rearranger(ISO_LAYOUT, layout);
  const toIso = rearranger(layout, ISO_LAYOUT);
  function format(time: number): string {
    return fromIso(new Date(time + zone).toISOString());
  }
  function parse(text: string): number | undefined {
    const time = Date.parse(`${toIso(text)}Z`) - zone;
    // The round trip refuses stray characters, and days such as 30 February, which `Date` accepts.
    return !Number.isNaN(time) && format(time) === text ? time : undefined;
  }
  return Object.freeze({ expects: `a date as ${layout}`, format, parse });
}

export function startOfDay(time: number, zone: number): number {
  return Math.floor((time + zone) / DAY) * DAY - zone;
}

/** Works out once where each part goes, since a receipt has several dates. */
function rearranger(from: string, to: string): (text: string) => string {
  const pieces = to.split(PART).map((piece) => {
    if (!PART.test(piece)) return piece;
    const start = from.indexOf(piece);
    if (start >= 0) return { start, end: start + piece.length };
    const position = ISO_LAYOUT.indexOf(piece);
    return ISO_DEFAULTS.slice(position, position + piece.length);
  });
  return (text) => {
    let result = "";
    for (const piece of pieces) {
      result += typeof piece === "string" ? piece : text.slice(piece.start, piece.end);
    }
    return result;
  };
}
