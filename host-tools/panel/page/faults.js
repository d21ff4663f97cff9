/** @import { DeviceState } from "../api-types.ts" */

import { byId, html } from "./dom.js";

/** Adds faults, in the words of `--fault`, and lists those that may still strike. */
export class Faults {
  constructor(command) {
    byId("clear-faults").onclick = () => command("faults", {}, "DELETE");
    byId("fault-form").onsubmit = (submission) => {
      submission.preventDefault();
      const parts = [byId("fault-kind").value, byId("fault-parameters").value.trim()];
      command("faults", { fault: parts.filter(Boolean).join(":") });
    };
  }

  /** @param {DeviceState} state */
  show({ faults }) {
    byId("faults").replaceChildren(...faults.map((fault) => html("li", {}, fault)));
  }
}
