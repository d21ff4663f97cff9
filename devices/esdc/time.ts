/** Local time. A zone is the milliseconds by which its clocks are ahead of UTC. */

import { dateFormat, HOUR, MINUTE } from "../../firmware/codec/calendar.ts";
import type { Format } from "../../firmware/fields.ts";

export const UTC_OFFSET: Format<number> = {
  expects: "an offset from -14:59 to +14:59, such as +01:00",
  parse(text) {
    const [, sign, hours, minutes] = /^([+-])(0\d|1[0-4]):([0-5]\d)$/.exec(text) ?? [];
    if (sign === undefined) return undefined;
    return (sign === "-" ? -1 : 1) * (Number(hours) * HOUR + Number(minutes) * MINUTE);
  },
};

/** ISO 8601, to the millisecond and with the offset. */
export function localTime(time: number, zone: number): string {
  const offset = (zone < 0 ? "-" : "+") + dateFormat("hh:mm", 0).format(Math.abs(zone));
  return new Date(time + zone).toISOString().replace("Z", offset);
}
