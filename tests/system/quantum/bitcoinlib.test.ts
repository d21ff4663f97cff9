import assert from "node:assert/strict";
import { python, runQuantum } from "./support.ts";

Deno.test("python-bitcoinlib accepts both inputs of a legacy spend, and no forgery", async () => {
  await using quantum = await runQuantum();
  const { address, payee, verdicts } = await python("spend.py", quantum);
  assert.equal(address, "miYiX7VK8nzE9HyNRF1FfctbaxqQiTKvAE");
  assert.deepEqual(verdicts, {
    signed: [true, true],
    swapped: [false, false],
    raised: [false, false],
  });

  await quantum.stop();
  const questions = quantum.events.filter(({ prompt }) => prompt === "sign");
  assert.equal(questions.length, 1);
  const screen = questions[0].screen.join(" ");
  assert.ok(screen.includes(payee) && screen.includes("0.0015 BTC"), screen);
});
