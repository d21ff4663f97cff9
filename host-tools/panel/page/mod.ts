/** The page's files by URL path. They are imported as text, so a bundle carries them along. */

import { FAULT_KINDS } from "../../../bus/fault.ts";
import brake from "./brake.js" with { type: "text" };
import client from "./client.js" with { type: "text" };
import diagramsStyle from "./diagrams.css" with { type: "text" };
import diagrams from "./diagrams.js" with { type: "text" };
import dom from "./dom.js" with { type: "text" };
import faceStyle from "./face.css" with { type: "text" };
import face from "./face.js" with { type: "text" };
import facts from "./facts.js" with { type: "text" };
import faults from "./faults.js" with { type: "text" };
import icon from "./icon.svg" with { type: "text" };
import index from "./index.html" with { type: "text" };
import layout from "./layout.js" with { type: "text" };
import main from "./main.js" with { type: "text" };
import pageStyle from "./page.css" with { type: "text" };
import trafficStyle from "./traffic.css" with { type: "text" };
import traffic from "./traffic.js" with { type: "text" };

export interface Asset {
  readonly type: string;
  readonly body: string;
}

const script = (body: string): Asset => ({ type: "text/javascript; charset=utf-8", body });
const style = (body: string): Asset => ({ type: "text/css; charset=utf-8", body });
const faultOptions = FAULT_KINDS.map((kind) => `<option>${kind}</option>`).join("");

export const ASSETS: Readonly<Record<string, Asset>> = {
  "/": {
    type: "text/html; charset=utf-8",
    body: index.replace("<!-- FAULT_KINDS -->", faultOptions),
  },
  "/icon.svg": { type: "image/svg+xml", body: icon },
  "/diagrams.css": style(diagramsStyle),
  "/face.css": style(faceStyle),
  "/page.css": style(pageStyle),
  "/traffic.css": style(trafficStyle),
  "/brake.js": script(brake),
  "/client.js": script(client),
  "/diagrams.js": script(diagrams),
  "/dom.js": script(dom),
  "/face.js": script(face),
  "/facts.js": script(facts),
  "/faults.js": script(faults),
  "/layout.js": script(layout),
  "/main.js": script(main),
  "/traffic.js": script(traffic),
};
