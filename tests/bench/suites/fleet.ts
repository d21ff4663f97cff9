import { serve } from "../../support/cli.ts";
import { peakMebibytes, ratioOf } from "../measure.ts";
import { cpuMilliseconds, openTills, sleep } from "../tills.ts";

const DEVICES = 1000;
const RECEIPTS_EACH = 20;
/** Long enough for the collector to finish with what starting left behind. */
const SETTLING_MILLISECONDS = 10_000;
const IDLE_MILLISECONDS = 10_000;

export default async function* () {
  for (const attachment of ["tcp", "pty"]) {
    const fleet = ["--count", `${DEVICES}`, "--attach", attachment, "--quiet"];
    await using running = await serve("run", "sdc", ...fleet);
    using tills = await openTills(running);
    yield {
      title: `${attachment}: percent of a core for ${DEVICES} idle devices`,
      atMost: 1,
      ...await idleLoad(running.pid),
    };
    const right = (await Promise.all(tills.map(sellAll))).reduce((sum, count) => sum + count);
    yield {
      title: `${attachment}: receipts right / sold`,
      atLeast: 1,
      ...ratioOf(right, DEVICES * RECEIPTS_EACH, "receipts"),
    };
    const peak = peakMebibytes(running.pid);
    yield {
      title: `${attachment}: MiB a device`,
      atMost: 0.5,
      ratio: peak / DEVICES,
      detail: `the whole process peaked at ${Math.round(peak)} MiB`,
    };
  }
}

async function idleLoad(pid) {
  await sleep(SETTLING_MILLISECONDS);
  const before = cpuMilliseconds(pid);
  await sleep(IDLE_MILLISECONDS);
  const used = cpuMilliseconds(pid) - before;
  return { ratio: 100 * used / IDLE_MILLISECONDS, detail: `${used} of ${IDLE_MILLISECONDS} ms` };
}

async function sellAll(till) {
  let right = 0;
  while (till.sold < RECEIPTS_EACH) if (await till.sell()) right++;
  return right;
}
