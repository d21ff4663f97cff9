import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const CLI = `${ROOT}host-tools/bin/solderless`;

/** Runs a program to its end and gives its status and its output as text. */
export async function execute(program, args, { input = "", ...options } = {}) {
  const child = new Deno.Command(program, {
    args,
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
    ...options,
  }).spawn();
  const feeding = new Blob([input]).stream().pipeTo(child.stdin).catch(() => {});
  const { code, stdout, stderr } = await child.output();
  await feeding;
  const decoder = new TextDecoder();
  return { code, stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) };
}

export const solderless = (...args) => execute(CLI, args);

/** Runs a command that must succeed, with `--json`, and gives what it printed. */
export async function solderlessJson(...args) {
  const { code, stdout, stderr } = await solderless(...args, "--json");
  if (code !== 0) throw new Error(`solderless ${args.join(" ")} exited ${code}: ${stderr}`);
  return JSON.parse(stdout);
}

/**
 * Starts `run` or `backend` with `--json`, for `await using`, and waits for its ready event.
 * `events` grows as it prints, and `next` waits for the next event that a predicate accepts.
 */
export async function serve(...args) {
  const child = new Deno.Command(CLI, {
    args: [...args, "--json"],
    stdin: "piped",
    stdout: "piped",
  }).spawn();
  const input = child.stdin.getWriter();
  const events = [];
  let changed = Promise.withResolvers();
  let ended = false;
  const reading = (async () => {
    let rest = "";
    for await (const text of child.stdout.pipeThrough(new TextDecoderStream())) {
      const lines = (rest + text).split("\n");
      rest = lines.pop();
      for (const line of lines) events.push(JSON.parse(line));
      changed.resolve();
    }
    ended = true;
    changed.resolve();
  })();

  let seen = 0;
  async function next(accepts) {
    while (true) {
      while (seen < events.length) if (accepts(events[seen++])) return events[seen - 1];
      if (ended) throw new Error(`solderless ${args.join(" ")} ended first`);
      await (changed = Promise.withResolvers()).promise;
    }
  }

  async function stop(signal = "SIGINT") {
    if (!ended) child.kill(signal);
    await reading;
    await input.close().catch(() => {});
    return await child.status;
  }

  const ready = await next((event) => event.event === "ready");
  return {
    pid: child.pid,
    ready,
    events,
    next,
    stop,
    port: (kind) => ready.devices[0].ports.find((port) => port.kind === kind),
    /** Types a line at `run --console`. */
    type: (line) => input.write(new TextEncoder().encode(`${line}\n`)),
    [Symbol.asyncDispose]: () => stop(),
  };
}

/** A scratch folder, for `using`. */
export function scratch() {
  const path = Deno.makeTempDirSync({ prefix: "solderless-" });
  return {
    path,
    file: (name) => `${path}/${name}`,
    list: () => [...Deno.readDirSync(path)].map((entry) => entry.name).sort(),
    [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }),
  };
}
