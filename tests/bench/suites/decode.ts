import { block } from "../../../host-tools/decode/bitcoin/formats.ts";
import { decode, mineBlock, recordOf } from "../../host-tools/decode/bitcoin/support.ts";
import { CLI, execute, scratch } from "../../support/cli.ts";
import { PYTHON } from "../../system/support/pcscd.ts";
import { inTurns, median, millisecondsOf, ratioOf } from "../measure.ts";

/** A node starts a new file at 128 MiB. */
const FILE_MEBIBYTES = [128, 12.8];
const ROUNDS = 3;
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
  const peaks = FILE_MEBIBYTES.map(() => []);
  const runs = FILE_MEBIBYTES.map((mebibytes, index) => {
    const path = folder.file(`blk${index}.dat`);
    for (let size = 0; size < mebibytes * 2 ** 20; size += record.length) {
      Deno.writeFileSync(path, record, { append: true });
    }
    return () => millisecondsOf(async () => peaks[index].push(await peakOfDecoding(path)));
  });
  const fileTimes = await inTurns(runs, ROUNDS);
  yield {
    title: "block file time, 128 / 12.8 MiB",
    atMost: LINEAR,
    ...ratioOf(...fileTimes, "ms"),
  };
  yield {
    title: "block file memory, 128 / 12.8 MiB",
    atMost: 1.15,
    ...ratioOf(...peaks.map(median), "MiB"),
  };
}

async function peakOfDecoding(path) {
  const { code, stdout, stderr } = await execute(PYTHON, ["-c", PEAK_MEMORY, CLI, "decode", path]);
  if (code !== 0) throw new Error(stderr);
  return Number(stdout) / 1024;
}
