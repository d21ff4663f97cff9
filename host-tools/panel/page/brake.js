/** @import { DeviceState } from "../api-types.ts" */

import { byId, setText } from "./dom.js";

/** Pause and step, and the words that say whether the device runs. */
export class Brake {
  paused = false;

  constructor(command) {
    byId("pause").onclick = () => command(this.paused ? "resume" : "pause");
    byId("step").onclick = async () => {
      const answer = await command("step");
      if (answer?.stepped === false) setText(byId("problem"), "No frame or timer is waiting.");
    };
  }

  /** @param {DeviceState} state */
  show({ paused, powered }) {
    this.paused = paused;
    const mode = paused ? "Paused" : powered ? "Running" : "Off";
    byId("status").dataset.mode = mode.toLowerCase();
    setText(byId("status"), mode);
    setText(byId("pause"), paused ? "Resume" : "Pause");
  }
}
