import assert from "node:assert/strict";
import { replay } from "../../../host-tools/debugger/replay.ts";
import { readTrace } from "../../../host-tools/debugger/trace-reader.ts";
import { Campaign } from "../../../host-tools/fuzz/campaign.ts";

/** Fuzzes until the first finding, or for that many inputs. */
export async function fuzz(target, inputs, options = {}) {
  const findings = [];
  await using campaign = await Campaign.open(target, {
    seed: "2",
    isOver: (sent) => sent >= inputs || findings.length > 0,
    onFinding: (finding) => findings.push(finding),
    ...options,
  });
  await campaign.run();
  const { corpus, coverage } = campaign;
  return { findings, corpus, inputs: campaign.inputs, missing: coverage.missing(target.charts) };
}

/** The events of a trace, which must come out as recorded. */
export async function replayed(path, device) {
  const trace = await readTrace(path, { [device.name]: () => ({ device }) });
  assert.equal(replay(trace), undefined);
  assert.ok(!trace.truncated);
  return trace.events;
}
