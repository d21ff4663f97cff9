/** @import { DeviceDescription, DeviceState } from "../api-types.ts" */

import { byId, html, setText } from "./dom.js";

/** What a person sees and touches: the screen, LEDs, buttons, signals and the power switch. */
export class Face {
  /** @param {DeviceDescription} device */
  constructor({ id, summary, card, buttons, signals }, command) {
    setText(byId("name"), id);
    setText(byId("summary"), summary);
    setText(byId("power-label"), card ? "Inserted" : "Power");
    byId("face").classList.toggle("card", card);
    byId("screen").hidden = true;
    byId("leds").replaceChildren();
    byId("buttons").replaceChildren(...Object.entries(buttons).map((b) => button(b, command)));
    byId("signals").replaceChildren(...Object.entries(signals).map((s) => signal(s, command)));
    byId("power").onclick = (click) => {
      const on = click.target.checked;
      click.preventDefault(); // The switch moves once the device says that it has.
      if (card) command(on ? "insert" : "remove");
      else command("power", { on });
    };
  }

  /** @param {DeviceState} state */
  show({ powered, screen, prompt, leds }) {
    byId("power").checked = powered;
    byId("face").classList.toggle("off", !powered);
    byId("face").classList.toggle("asking", prompt !== null);
    // No descriptor declares a screen, so it appears when the device first writes on it.
    byId("screen").hidden &&= screen.length === 0;
    setText(byId("screen"), screen.join("\n"));
    byId("leds").replaceChildren(...Object.entries(leds).map(led));
  }
}

function led([name, lit]) {
  const label = lit ? "lit" : "dark";
  return html("li", {}, html("span", { class: label, role: "img", "aria-label": label }), name);
}

function button([name, purpose], command) {
  const element = html("button", { type: "button", title: purpose }, name);
  element.onclick = () => command("press", { button: name });
  return element;
}

function signal([name, purpose], command) {
  const input = html("input", { "aria-label": name, autocomplete: "off", spellcheck: "false" });
  const form = html(
    "form",
    {},
    html("p", { class: "quiet" }, html("b", {}, name), ` ${purpose}`),
    html("div", { class: "row" }, input, html("button", { "aria-label": `Send ${name}` }, "Send")),
  );
  form.onsubmit = async (submission) => {
    submission.preventDefault();
    const text = input.value;
    form.reset();
    if (!await command("signal", { name, text })) input.value ||= text;
  };
  return form;
}
