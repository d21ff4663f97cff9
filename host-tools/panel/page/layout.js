/**
 * Lays a chart out like a railway. The states stand in a column, in the order of the table, and
 * neighbours are joined directly. Any other transition takes a track: down on the right, up on the
 * left. Transitions to the same state share a track, which keeps a dense chart readable.
 *
 * @import { Chart } from "../api-types.ts"
 */

/** All in pixels. The labels' font is monospaced. */
const CHARACTER_WIDTH = 7.25;
const LABEL_PADDING = 11;
const STATE_HEIGHT = 24;
const ROW_HEIGHT = 41;
const TRACK_SPACING = 11;
const FIRST_TRACK = 17;
const CORNER = 6;
const MARGIN = 3;
/** How far from the middle of a state's side a line meets it, to part arrivals from departures. */
const OFFSET = 5;
const ARROW_LENGTH = 6;
const ARROW_HALF_WIDTH = 3.5;

const DOWN = 1;
const UP = -1;

/**
 * The column is centred on x = 0. `line` and `head` are SVG path data.
 * @param {Chart} chart
 */
export function layOut({ transitions }) {
  const names = Object.keys(transitions);
  const half = Math.max(...names.map(({ length }) => length)) * CHARACTER_WIDTH / 2 + LABEL_PADDING;
  const moves = names.flatMap((name, from) =>
    transitions[name].map((next) => ({ from, to: names.indexOf(next) }))
  );
  const tracks = { [DOWN]: assignTracks(moves, DOWN), [UP]: assignTracks(moves, UP) };
  const reach = (way) => half + Math.max(0, ...tracks[way].values()) + MARGIN;
  return {
    bounds: {
      x: -reach(UP),
      y: -STATE_HEIGHT / 2 - MARGIN,
      width: reach(UP) + reach(DOWN),
      height: middleOf(names.length - 1) + STATE_HEIGHT + 2 * MARGIN,
    },
    states: names.map((name, row) => ({
      name,
      box: { x: -half, y: middleOf(row) - STATE_HEIGHT / 2, width: 2 * half, height: STATE_HEIGHT },
    })),
    edges: moves.map((move) => ({
      from: names[move.from],
      to: names[move.to],
      ...isDirect(move) ? direct(move) : byTrack(move, half, tracks[wayOf(move)].get(move.to)),
    })),
  };
}

const middleOf = (row) => row * ROW_HEIGHT;
const wayOf = ({ from, to }) => to >= from ? DOWN : UP;
const isDirect = ({ from, to }) => Math.abs(to - from) === 1;

/** Each target row with its track's distance from the column. Short runs take the inner tracks. */
function assignTracks(moves, way) {
  const routed = moves.filter((move) => wayOf(move) === way && !isDirect(move));
  const runs = [...Map.groupBy(routed, ({ to }) => to)].map(([to, arrivals]) => {
    const rows = [to, ...arrivals.map(({ from }) => from)];
    return { to, top: Math.min(...rows), bottom: Math.max(...rows) };
  }).sort((a, b) => (a.bottom - a.top) - (b.bottom - b.top));

  const distances = new Map();
  for (const run of runs) {
    const beside = runs.filter(({ top, bottom }) => top < run.bottom && run.top < bottom);
    let distance = FIRST_TRACK;
    while (beside.some(({ to }) => distances.get(to) === distance)) distance += TRACK_SPACING;
    distances.set(run.to, distance);
  }
  return distances;
}

function direct(move) {
  const way = wayOf(move);
  const x = way * 2 * OFFSET;
  const start = middleOf(move.from) + way * STATE_HEIGHT / 2;
  const tip = middleOf(move.to) - way * STATE_HEIGHT / 2;
  const base = tip - way * ARROW_LENGTH;
  return {
    line: `M${x},${start} V${base}`,
    head: `M${x},${tip} L${x - ARROW_HALF_WIDTH},${base} h${2 * ARROW_HALF_WIDTH} Z`,
  };
}

function byTrack(move, half, distance) {
  const way = wayOf(move);
  const [side, base, track] = [0, ARROW_LENGTH, distance].map((gap) => way * (half + gap));
  const start = middleOf(move.from) + way * OFFSET;
  const end = middleOf(move.to) - way * OFFSET;
  const corner = track - way * CORNER;
  const turn = Math.sign(end - start) * Math.min(CORNER, Math.abs(end - start) / 2);
  return {
    line: `M${side},${start} H${corner} Q${track},${start} ${track},${start + turn} ` +
      `V${end - turn} Q${track},${end} ${corner},${end} H${base}`,
    head: `M${side},${end} L${base},${end - ARROW_HALF_WIDTH} v${2 * ARROW_HALF_WIDTH} Z`,
  };
}
