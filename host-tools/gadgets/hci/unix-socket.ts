import { Failure } from "../../../firmware/errors.ts";
import { attempt, failure } from "../../system/errors.ts";
import { removeIfPresent, statIfPresent } from "../../system/files.ts";
import { closeQuietly, type Stream } from "../../system/stream.ts";

export async function dialUnix(path: string): Promise<Stream> {
  try {
    return await Deno.connect({ transport: "unix", path });
  } catch (error) {
    throw failure(`connect to ${path}`, error);
  }
}

/** Gives each connection to `serve` until that returns. Returns the function that stops it all. */
export async function listenUnix(
  path: string,
  serve: (stream: Stream) => Promise<void>,
): Promise<() => void> {
  await removeAbandoned(path);
  const listener = attempt(`listen on ${path}`, () => Deno.listen({ transport: "unix", path }));
  const connections = new Set<Stream>();

  async function welcome(connection: Stream): Promise<void> {
    connections.add(connection);
    await serve(connection);
    connections.delete(connection);
    closeQuietly(connection);
  }

  void (async () => {
    for await (const connection of listener) void welcome(connection);
  })();
  return () => {
    listener.close();
    connections.forEach(closeQuietly);
    removeIfPresent(path);
  };
}

/** Removes only a socket that a killed run left behind. */
async function removeAbandoned(path: string): Promise<void> {
  const existing = attempt(`listen on ${path}`, () => statIfPresent(path));
  if (!existing) return;
  if (!existing.isSocket) throw new Failure(`cannot listen on ${path}: it is not a socket`);
  try {
    (await Deno.connect({ transport: "unix", path })).close();
  } catch (error) {
    if (!(error instanceof Deno.errors.ConnectionRefused)) {
      throw failure(`listen on ${path}`, error);
    }
    return attempt(`replace ${path}`, () => Deno.removeSync(path));
  }
  throw new Failure(`cannot listen on ${path}: another program is listening there`);
}
