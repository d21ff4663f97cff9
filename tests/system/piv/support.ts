import { scratch } from "../../support/cli.ts";
import { insertCard } from "../support/pcscd.ts";

export const MESSAGE = "Signed on a card that is not there.\n";

/** A PIV card in a reader, and a folder in which `run` runs command lines, for `await using`. */
export async function bench(attachment, ...options) {
  const pcsc = await insertCard("piv", attachment, ...options);
  const folder = scratch();
  const write = (name, text) => Deno.writeTextFileSync(folder.file(name), text);
  write("message", MESSAGE);
  write("authority.pem", pcsc.card.ready.devices[0].info.authority);
  // OpenSC caches a card's files under the home folder.
  const place = { cwd: folder.path, env: { HOME: folder.path, XDG_CACHE_HOME: folder.path } };
  return {
    write,
    read: (name) => Deno.readTextFileSync(folder.file(name)),
    bytes: (name) => Deno.readFileSync(folder.file(name)),
    /** Gives both of its output streams, and throws unless it succeeds. */
    run: (line) => pcsc.output("sh", ["-c", `${line} 2>&1`], place),
    async [Symbol.asyncDispose]() {
      await pcsc[Symbol.asyncDispose]();
      folder[Symbol.dispose]();
    },
  };
}
