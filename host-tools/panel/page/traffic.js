/** @import { StreamEvent } from "../api-types.ts" */

import { byId, html } from "./dom.js";

/** Routine rows are counted apart, so that they never push out the rows that are on show. */
const MOST_ROWS = 500;
const MOST_CHARACTERS = 2000;
/** The log follows new rows while it is scrolled to within so many pixels of its end. */
const FOLLOWING_DISTANCE = 24;

const DIRECTIONS = {
  in: { arrow: "→", meaning: "to the device" },
  out: { arrow: "←", meaning: "from the device" },
};

/** The most recent decoded traffic, with the notes, faults and power changes among it. */
export class Traffic {
  log = byId("log");
  rows = { routine: [], notable: [] };

  constructor() {
    this.clear();
    byId("clear-log").onclick = () => this.clear();
    byId("every-layer").onchange = () => this.scrollToEnd();
  }

  /** @param {StreamEvent[]} events */
  add(events) {
    const { scrollHeight, scrollTop, clientHeight } = this.log;
    for (const event of events) {
      const entry = describe(event);
      if (entry) this.append(row(event, entry), this.rows[event.routine ? "routine" : "notable"]);
    }
    if (scrollHeight - scrollTop - clientHeight < FOLLOWING_DISTANCE) this.scrollToEnd();
  }

  append(element, peers) {
    this.log.append(element);
    if (peers.push(element) > MOST_ROWS) peers.shift().remove();
  }

  clear() {
    this.rows = { routine: [], notable: [] };
    this.log.replaceChildren();
  }

  scrollToEnd() {
    this.log.scrollTop = this.log.scrollHeight;
  }
}

/** @param {StreamEvent} event */
function describe(event) {
  switch (event.event) {
    case "traffic":
      return { source: event.connector, tag: event.layer, text: event.text };
    case "note":
    case "fault":
    case "error":
      return { tag: event.event, text: event.text };
    case "power":
      return { tag: "power", text: event.on ? "on" : "off" };
    case "panel":
      return event.screen.length > 0 && { tag: "screen", text: event.screen.join(" | ") };
    case "skipped":
      return { tag: "skipped", text: `${event.count} events came too fast to show` };
  }
}

function row({ event, time, direction = "", routine }, { source = "", tag, text }) {
  const { arrow, meaning } = DIRECTIONS[direction] ?? {};
  return html(
    "div",
    { class: `entry ${event} ${direction} ${routine ? "routine" : ""}` },
    html("time", { datetime: time, title: time }, time.slice(time.indexOf("T") + 1, -1)),
    html("span", { class: "source" }, source),
    arrow ? html("span", { class: "arrow", role: "img", title: meaning }, arrow) : html("span", {}),
    html("span", { class: "tag" }, tag),
    html("span", { class: "text" }, shorten(text)),
  );
}

function shorten(text) {
  const excess = text.length - MOST_CHARACTERS;
  return excess > 0 ? `${text.slice(0, MOST_CHARACTERS)}… and ${excess} more characters` : text;
}
