import assert from "node:assert/strict";
import { scratch, serve, solderless, solderlessJson } from "../../support/cli.ts";
import { set } from "./support.ts";

Deno.test("the authority verifies a printed receipt, and audits a running SDC", async () => {
  using folder = scratch();
  const [image, paper] = [folder.file("sdc.img"), folder.file("receipt.txt")];
  await solderlessJson("create", "sdc", image);
  await solderlessJson("call", image, "sell", "type=training");
  const { text } = await solderlessJson("call", image, "sell", "client-tin=987654321");

  const verify = () =>
    solderless("backend", "rwanda", "verify", `receipt=@${paper}`, ...set({ image }));
  Deno.writeTextFileSync(paper, text);
  assert.equal((await verify()).code, 0);
  Deno.writeTextFileSync(paper, text.replace("987654321", "987654320"));
  assert.match((await verify()).stderr, /signature does not match/);

  // The device starts with a task for no receipts, and the authority answers with one for all.
  await using authority = await serve(
    "backend",
    "rwanda",
    ...set({ image, taskpat: "ZF", taskid: 7 }),
  );
  await using _sdc = await serve(
    "run",
    image,
    ...set({ rurl: authority.ready.url, taskpat: "00" }),
  );
  const audit = await authority.next(({ event, taskId }) => event === "refused" || taskId === "7");
  assert.deepEqual([audit.verified, audit.findings], [1, 0], audit.text);
});
