import { Simulation } from "../../../host-tools/runtime/simulation.ts";
import { openImage } from "../../../host-tools/runtime/target.ts";
import { call } from "../../host-tools/drivers/ble-wallet/rig.ts";
import { scratch, serve, solderlessJson } from "../../support/cli.ts";
import { inTurns, millisecondsOf, peakMebibytes, ratioOf } from "../measure.ts";

const SIZES = [1_000_000, 100_000];
/** "The same" allows for this much noise. */
const FLAT = 1.15;

export default async function* () {
  using folder = scratch();
  let images = 0;
  const files = SIZES.map((size) => {
    const file = folder.file(`${size}.bin`);
    Deno.writeFileSync(file, Uint8Array.from({ length: size }, (_, index) => index % 251));
    return file;
  });
  /** Each update gets a new image, so that none pays for erasing another. */
  const compare = (measure, rounds) =>
    inTurns(
      files.map((file) => async () => {
        const image = folder.file(`${images++}.img`);
        await solderlessJson("create", "ble-wallet", image);
        return await measure(image, file);
      }),
      rounds,
    );

  const title = (figure) => `firmware update, ${figure}, 1 MB / 100 kB`;
  yield { title: title("time"), atMost: 10, ...ratioOf(...await compare(time, 9), "ms") };
  yield { title: title("device RAM"), atMost: 1, ...ratioOf(...await compare(ram, 1), "bytes") };
  yield { title: title("process"), atMost: FLAT, ...ratioOf(...await compare(peak, 3), "MiB") };
}

async function time(image, file) {
  using target = await openImage(image);
  await using simulation = await Simulation.start(target.device, target);
  return await millisecondsOf(() => call(simulation, "update-firmware", { file }));
}

/** The most that the firmware holds whenever it writes a page. */
async function ram(image, file) {
  using target = await openImage(image);
  await using simulation = await Simulation.start(target.device, target);
  const { board } = simulation;
  let most = 0;
  board.observers.add({
    committed() {
      const outside = new Set([board.storage, board.clock, board.observers, board.panel]);
      most = Math.max(most, bytesHeldBy(board.firmware, outside));
    },
  });
  await call(simulation, "update-firmware", { file });
  return most;
}

function bytesHeldBy(value, seen) {
  if (typeof value === "string") return value.length;
  if (typeof value !== "object" || value === null || seen.has(value)) return 8;
  seen.add(value);
  if (ArrayBuffer.isView(value)) return value.byteLength;
  return Object.values(value).reduce((sum, field) => sum + bytesHeldBy(field, seen), 0);
}

async function peak(image, file) {
  await using running = await serve("run", image, "--attach", "tcp", "--quiet");
  const via = `tcp:${running.port("tcp").port}`;
  await solderlessJson("call", "ble-wallet", "update-firmware", `file=${file}`, "--via", via);
  return peakMebibytes(running.pid);
}
