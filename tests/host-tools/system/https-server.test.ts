import assert from "node:assert/strict";
import { serveHttps } from "../../../host-tools/system/https-server.ts";
import { clientTls, serverTls } from "../../../host-tools/system/tls-folder.ts";
import { scratch } from "../../support/cli.ts";

const HOST = "127.0.0.1";
const CHUNK_BYTES = 4096;
const CHUNK = `${CHUNK_BYTES.toString(16)}\r\n${"x".repeat(CHUNK_BYTES)}\r\n`;
const HEAD = "POST / HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\n";

/** Sends all the chunks at once, so that some are still waiting when the limit is met. */
async function statusOf({ address }, authority, chunks) {
  using connection = await Deno.connectTls({
    hostname: HOST,
    port: address.port,
    caCerts: [authority],
  });
  const writer = connection.writable.getWriter();
  await writer.write(new TextEncoder().encode(`${HEAD}${CHUNK.repeat(chunks)}0\r\n\r\n`));
  const answer = new Uint8Array(64);
  await connection.read(answer);
  return Number(new TextDecoder().decode(answer).split(" ")[1]);
}

Deno.test("a chunked body is refused wherever it meets the limit, and the server lives", async () => {
  using folder = scratch();
  const tls = await serverTls(folder.path, HOST, false);
  const authority = clientTls(folder.path).trust;
  for (let limit = 1; limit <= 24; limit++) {
    await using server = await serveHttps(
      { host: HOST, port: 0 },
      tls,
      limit * CHUNK_BYTES,
      (_, body) => new Response(null, { status: body.length === limit * CHUNK_BYTES ? 200 : 500 }),
    );
    assert.equal(await statusOf(server, authority, 32), 413);
    assert.equal(await statusOf(server, authority, limit), 200);
  }
});
