import { Campaign } from "../../../host-tools/fuzz/campaign.ts";
import { runJobs } from "../../../host-tools/fuzz/jobs.ts";
import { Subject } from "../../../host-tools/fuzz/subject.ts";
import { TARGETS } from "../../../host-tools/fuzz/targets/mod.ts";
import { DEVICES } from "../../../devices/mod.ts";
import { CLI, scratch } from "../../support/cli.ts";
import { inTurns, millisecondsOf, peakMebibytes, ratioOf } from "../measure.ts";

const FRAMING = Object.keys(TARGETS).filter((name) => !Object.hasOwn(DEVICES, name));
/** A run begins with short tries, which cost more each. These figures are for the rest of it. */
const WARM_UP_MILLISECONDS = 4000;
const ROUND_MILLISECONDS = 200;
const ROUNDS = 5;
const LONG_RUN_TARGET = "t1-card";
const JOB_SECONDS = 5;
const MEMORY_SECONDS = [20, 60];

export default async function* () {
  for (const name of FRAMING) yield await overhead(name);
  yield await scaling();
  yield await memory();
}

/** After each round of a campaign, a second device is fed the same actions from the same states. */
async function overhead(name) {
  const target = await TARGETS[name].load();
  let deadline = 0;
  await using campaign = await Campaign.open(target, {
    seed: "1",
    isOver: () => performance.now() > deadline,
    onFinding() {},
  });
  await using bare = await Subject.open(target);
  await campaign.run();
  async function fuzzFor(milliseconds) {
    deadline = performance.now() + milliseconds;
    while (!campaign.over) await campaign.visit(campaign.dice.pick(campaign.corpus));
  }
  await fuzzFor(WARM_UP_MILLISECONDS);

  const script = transcribe(campaign, bare);
  const [fuzzed, fed] = await inTurns([
    () => rateOf(campaign.subject, () => millisecondsOf(() => fuzzFor(ROUND_MILLISECONDS))),
    () => rateOf(bare, () => feed(bare, script.splice(0))),
  ], ROUNDS);
  return { title: `${name}, fuzzed / bare`, atLeast: 0.2, ...ratioOf(fuzzed, fed, "inputs a ms") };
}

/** A list that grows by each action of the campaign, and by a function for `bare` to go back by. */
function transcribe(campaign, bare) {
  const script = [];
  const { subject, toStart } = campaign;
  const [perform, mark] = [subject.perform.bind(subject), subject.mark.bind(subject)];
  const bareToStart = bare.mark();
  subject.perform = (action) => (script.push(action), perform(action));
  campaign.toStart = () => (script.push(bareToStart), toStart());
  subject.mark = () => {
    const back = mark();
    let bareBack;
    script.push(() => bareBack = bare.mark());
    return () => (script.push(() => bareBack()), back());
  };
  return script;
}

/** Gives the milliseconds of the actions alone. */
async function feed(subject, script) {
  let goingBack = 0;
  const whole = await millisecondsOf(async () => {
    for (const step of script) {
      if (typeof step === "function") {
        const start = performance.now();
        step();
        goingBack += performance.now() - start;
      } else {
        const waiting = subject.perform(step);
        if (waiting) await waiting;
      }
    }
  });
  return whole - goingBack;
}

async function rateOf(subject, timed) {
  const before = subject.inputs;
  const milliseconds = await timed();
  return (subject.inputs - before) / milliseconds;
}

async function scaling() {
  const job = { target: LONG_RUN_TARGET, seed: "1", corpus: [], inputs: Infinity };
  const listener = { progressed() {}, kept() {}, found() {} };
  const { signal } = new AbortController();
  const rateWith = (jobs) => async () =>
    (await runJobs({ ...job, seconds: JOB_SECONDS }, jobs, signal, listener)).inputs /
    JOB_SECONDS / 1000;
  const rates = await inTurns([rateWith(2), rateWith(1)], 3);
  return { title: "two jobs / one", atLeast: 1.7, ...ratioOf(...rates, "inputs a ms") };
}

async function memory() {
  using folder = scratch();
  await using child = new Deno.Command(CLI, {
    args: ["fuzz", LONG_RUN_TARGET, "--seconds", "3600", "--seed", "1", "--findings", folder.path],
    stdout: "null",
    stderr: "null",
  }).spawn();
  const [early, late] = await Promise.all(MEMORY_SECONDS.map(async (seconds) => {
    await new Promise((wake) => setTimeout(wake, 1000 * seconds));
    return peakMebibytes(child.pid);
  }));
  const title = `peak memory, after ${MEMORY_SECONDS[1]} / ${MEMORY_SECONDS[0]} seconds`;
  return { title, atMost: 1.15, ...ratioOf(late, early, "MiB") };
}
