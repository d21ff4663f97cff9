import { block } from "../../../host-tools/decode/bitcoin/formats.ts";
import { decode, mineBlock, recordOf } from "../../host-tools/decode/bitcoin/support.ts";
import { CLI, execute, scratch } from "../../support/cli.ts";
import { PYTHON } from "../../system/support/pcscd.ts";
import { inTurns, millisecondsOf, ratioOf } from "../measure.ts";

/** The smaller file is long enough for start-up to weigh little, and for the heap to settle. */
const FILE_MEBIBYTES = [320, 32];
/** Ten times the time, and a tenth more for noise. */
const LINEAR = 11;

/** Runs a program with its output thrown away, and prints its peak memory in KiB. */
const PEAK_MEMORY = `
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
`;

export default async function* () {
  const blocks = [3000, 300].map((count) => mineBlock(count).bytes);
  const times = await inTurns(
    blocks.map((bytes) => () => millisecondsOf(() => decode(block, bytes))),
  );
  yield { title: "a block, 3,000 / 300 transactions", atMost: LINEAR, ...ratioOf(...times, "ms") };

  using folder = scratch();
  const record = recordOf(blocks[1]);
  const [fileTimes, peaks] = [[], []];
  for (const mebibytes of FILE_MEBIBYTES) {
    const path = folder.file(`blk${mebibytes}.dat`);
    for (let size = 0; size < mebibytes * 2 ** 20; size += record.length) {
      Deno.writeFileSync(path, record, { append: true });
    }
    fileTimes.push(await millisecondsOf(async () => peaks.push(await peakOfDecoding(path))));
  }
  yield { title: "block file time, 320 / 32 MiB", atMost: LINEAR, ...ratioOf(...fileTimes, "ms") };
  yield { title: "block file memory, 320 / 32 MiB", atMost: 1.15, ...ratioOf(...peaks, "MiB") };
}

async function peakOfDecoding(path) {
  const { code, stdout, stderr } = await execute(PYTHON, ["-c", PEAK_MEMORY, CLI, "decode", path]);
  if (code !== 0) throw new Error(stderr);
  return Number(stdout) / 1024;
}
