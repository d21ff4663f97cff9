/** Rules for dates and times. They use no time zone database, so every machine agrees. */

import { dateFormat, DAY, HOUR, MINUTE } from "../../../firmware/codec/calendar.ts";
import { all, fault, must, quote, type Rule } from "./rule.ts";
import { text } from "./values.ts";

const DATE = dateFormat("YYYY-MM-DD", 0);
const WALL_CLOCK = dateFormat("YYYY-MM-DDThh:mm:ss", 0);
const RFC_3339 = /^(.{19})(?:\.\d+)?(?:Z|([+-])([01]\d|2[0-3]):([0-5]\d))$/;
const MARCH = 3;
const OCTOBER = 10;

export const date = must(
  "be a date as YYYY-MM-DD",
  (value: string) => DATE.parse(value) !== undefined,
);

export const dateTime: Rule<string> = all(
  text,
  must(
    "be an RFC 3339 time, such as 2026-03-14T12:30:00+01:00",
    (value) => instantOf(value) !== undefined,
  ),
);

export const utcDateTime = all(
  dateTime,
  must("be in UTC and end in Z", (value) => /Z$/i.test(value)),
);

export const brusselsDateTime = all(dateTime, (value) => {
  const offset = brusselsOffset(instantOf(value)!);
  if (value.endsWith(offset)) return undefined;
  return fault(`must have Brussels's offset at that moment, ${offset}, not ${quote(value)}`);
});

/** To the second. A fraction cannot cross a change of the clocks, so its length does not matter. */
function instantOf(value: string): number | undefined {
  const [, clock = "", sign, hours = 0, minutes = 0] = RFC_3339.exec(value.toUpperCase()) ?? [];
  const time = WALL_CLOCK.parse(clock);
  if (time === undefined) return undefined;
  const offset = Number(hours) * HOUR + Number(minutes) * MINUTE;
  return sign === "-" ? time + offset : time - offset;
}

/** The European rule, in force since 1996. */
function brusselsOffset(time: number): string {
  const year = new Date(time).getUTCFullYear();
  const summer = time >= clockChange(year, MARCH) && time < clockChange(year, OCTOBER);
  return summer ? "+02:00" : "+01:00";
}

/** 01:00 UTC on the month's last Sunday. */
function clockChange(year: number, month: number): number {
  const lastDay = new Date(Date.UTC(year, month, 0));
  return lastDay.getTime() - lastDay.getUTCDay() * DAY + HOUR;
}
