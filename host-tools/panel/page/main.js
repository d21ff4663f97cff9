/** Follows the device that the address names: `#token=TOKEN&device=ID`. */

import { Brake } from "./brake.js";
import { Client, Refusal } from "./client.js";
import { Diagrams } from "./diagrams.js";
import { byId, html, setText } from "./dom.js";
import { Face } from "./face.js";
import { showFacts } from "./facts.js";
import { Faults } from "./faults.js";
import { Traffic } from "./traffic.js";

const RETRY_MILLISECONDS = 2000;
const UNAUTHORISED = 401;
const NO_TOKEN = "The token is missing or wrong. Open the whole address that solderless printed.";

const address = () => new URLSearchParams(location.hash.slice(1));
const complain = (text) => setText(byId("problem"), text);

let following = new AbortController();

async function followAddress() {
  following.abort();
  const { signal } = following = new AbortController();
  const client = new Client(address().get("token") ?? "");
  while (!signal.aborted) {
    const failure = await follow(client, signal).catch((error) => error);
    if (signal.aborted) return;
    setConnected(false);
    if (failure?.status === UNAUTHORISED) return complain(NO_TOKEN);
    if (failure instanceof Refusal) complain(failure.message);
    await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS));
  }
}

/** Shows one device until its stream ends. A stream begins with the recent past, so all is redrawn. */
async function follow(client, signal) {
  const devices = await client.devices(signal);
  const device = devices.find(({ id }) => id === address().get("device")) ?? devices[0];
  const command = commandsTo(client, device.id);
  const traffic = new Traffic();
  const views = [
    new Face(device, command),
    new Diagrams(device.charts),
    new Faults(command),
    new Brake(command),
  ];
  showChoice(devices, device);
  showFacts(device);
  setConnected(true);
  for await (const events of client.events(device.id, signal)) {
    traffic.add(events);
    for (const { state, transitions } of events.filter(({ event }) => event === "state")) {
      for (const view of views) view.show(state, transitions);
    }
  }
}

/** A command gives the API's answer, or shows why there is none. Its effects come by the stream. */
function commandsTo(client, id) {
  return (action, body, method) => {
    complain("");
    return client.command(id, action, body, method).catch((error) => complain(error.message));
  };
}

function showChoice(devices, chosen) {
  const chooser = byId("chooser");
  chooser.replaceChildren(...devices.map(({ id }) => html("option", { value: id }, id)));
  chooser.value = chosen.id;
  chooser.hidden = devices.length === 1;
  document.title = `${chosen.id} · Solderless`;
}

function setConnected(connected) {
  byId("controls").disabled = byId("brake").disabled = !connected;
  if (connected) {
    document.querySelector("main").hidden = false;
    complain("");
  } else {
    byId("status").dataset.mode = "disconnected";
    setText(byId("status"), "Disconnected");
  }
}

byId("chooser").onchange = ({ target }) => {
  const chosen = address();
  chosen.set("device", target.value);
  location.hash = chosen;
};
addEventListener("hashchange", followAddress);
followAddress();
