/** @import { Chart, DeviceState, Transition } from "../api-types.ts" */

import { byId, html, svg } from "./dom.js";
import { layOut } from "./layout.js";

/** How far the diagrams may shrink to fit on one row. */
const SMALLEST_SCALE = 0.85;

/** A diagram for each of a device's charts. */
export class Diagrams {
  /** @param {Chart[]} charts */
  constructor(charts) {
    this.diagrams = charts.map((chart) => new Diagram(chart));
    byId("diagrams").replaceChildren(...stack(this.diagrams).map(drawStack));
  }

  /**
   * @param {DeviceState} state
   * @param {Transition[]} transitions
   */
  show({ machines }, transitions) {
    for (const diagram of this.diagrams) {
      const isOwn = ({ chart }) => chart === diagram.name;
      const present = machines.filter(isOwn).map(({ state }) => state);
      const taken = transitions.filter(isOwn);
      diagram.lightStates(present);
      if (taken.length > 0 || present.length === 0) diagram.lightEdges(taken);
    }
  }
}

class Diagram {
  /** @param {Chart} chart */
  constructor(chart) {
    const { bounds: { x, y, width, height }, states, edges } = layOut(chart);
    this.name = chart.name;
    this.width = width;
    this.rows = states.length + 1; // The caption takes one.
    this.states = states.map((state) => ({ ...state, element: drawState(state, chart) }));
    this.edges = edges.map((edge) => ({ ...edge, element: drawEdge(edge) }));
    this.picture = svg(
      "svg",
      { viewBox: `${x} ${y} ${width} ${height}`, width, height, role: "img" },
      ...[...this.edges, ...this.states].map(({ element }) => element),
    );
    this.figure = html("figure", {}, html("figcaption", {}, chart.name), this.picture);
  }

  lightStates(present) {
    for (const { name, element } of this.states) {
      element.classList.toggle("present", present.includes(name));
    }
    this.picture.setAttribute("aria-label", `${this.name}: ${present.join(", ") || "not running"}`);
  }

  lightEdges(taken) {
    for (const { from, to, element } of this.edges) {
      const lit = taken.some((transition) => transition.from === from && transition.to === to);
      element.classList.toggle("taken", lit);
      // Edges share tracks, and the last one drawn is the one seen.
      if (lit) this.states[0].element.before(element);
    }
  }
}

/** Puts short diagrams under one another, in stacks no taller than the tallest diagram. */
function stack(diagrams) {
  const tallest = Math.max(...diagrams.map(({ rows }) => rows));
  const stacks = [];
  for (const diagram of diagrams) {
    const roomy = stacks.find((held) => rowsOf(held) + diagram.rows <= tallest);
    if (roomy) roomy.push(diagram);
    else stacks.push([diagram]);
  }
  return stacks;
}

const rowsOf = (diagrams) => diagrams.reduce((sum, { rows }) => sum + rows, 0);

function drawStack(diagrams) {
  const widest = Math.max(...diagrams.map(({ width }) => width));
  const element = html("div", { class: "stack" }, ...diagrams.map(({ figure }) => figure));
  element.style.flex = `${widest} 1 calc(${widest * SMALLEST_SCALE}px + 2 * var(--padding))`;
  return element;
}

function drawState({ name, box }, { transitions }) {
  return svg(
    "g",
    { class: "state" },
    svg("title", {}, `${name} → ${transitions[name].join(", ") || "no other state"}`),
    svg("rect", { ...box, rx: 7 }),
    svg("text", { y: box.y + box.height / 2 }, name),
  );
}

function drawEdge({ line, head }) {
  return svg(
    "g",
    { class: "edge" },
    svg("path", { class: "line", d: line }),
    svg("path", { class: "head", d: head }),
  );
}
