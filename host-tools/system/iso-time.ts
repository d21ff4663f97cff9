import type { Format } from "../../firmware/fields.ts";

/** In UTC unless it names a zone. Gives milliseconds since 1970. */
export const ISO_TIME: Format<number> = {
  expects: "a time from 1970 on, such as 2026-03-02T08:00:00Z",
  parse(text) {
    const pattern =
      /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:?\d\d)?)?$/;
    const [, date, time = "00:00", zone = "Z"] = pattern.exec(text.toUpperCase()) ?? [];
    const instant = Date.parse(`${date}T${time}${zone}`);
    // `Date.parse` would take 30 February as 2 March.
    return instant >= 0 && new Date(date).toISOString().startsWith(date) ? instant : undefined;
  },
};
