import { scratch, serve } from "../../support/cli.ts";
import { median, ratioOf } from "../measure.ts";
import { openTills, residentMebibytes, sleep } from "../tills.ts";

const DEVICES = 50;
const MINUTES = 10;
/** The heap is still finding its size before this one. */
const SETTLED_MINUTE = 3;
const FLAT = 1.15;

export const onlyWhenNamed = true;

/** The devices have images, since one without keeps its receipts in memory. */
export default async function* () {
  using folder = scratch();
  const fleet = ["--count", `${DEVICES}`, "--images", folder.path];
  await using running = await serve("run", "sdc", ...fleet);
  using tills = await openTills(running);
  const start = performance.now();
  const minutes = Array.from({ length: MINUTES }, () => []);
  let right = 0;
  for (let second = 0; second < 60 * MINUTES; second++) {
    for (const till of tills) if (await till.sell()) right++;
    running.events.length = 0;
    minutes[Math.floor(second / 60)].push(residentMebibytes(running.pid));
    await sleep(Math.max(0, start + 1000 * (second + 1) - performance.now()));
  }
  const memory = minutes.map(median);
  yield {
    title: `memory, minute ${MINUTES} / minute ${SETTLED_MINUTE}`,
    atMost: FLAT,
    ratio: memory.at(-1) / memory[SETTLED_MINUTE - 1],
    detail: `${memory.map(Math.round).join(", ")} MiB`,
  };
  const sold = DEVICES * 60 * MINUTES;
  yield { title: "receipts right / sold", atLeast: 1, ...ratioOf(right, sold, "receipts") };
}
