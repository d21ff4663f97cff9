import { parseFields, type Texts } from "../../../firmware/fields.ts";
import { chooseName } from "../../../firmware/suggest.ts";
import type { BackendEvent } from "../../backends/backend.ts";
import { BACKENDS } from "../../backends/mod.ts";
import { startBackend } from "../../backends/serve.ts";
import { LOOPBACK, PORT_NUMBER } from "../../system/network.ts";
import type { Arguments, Command } from "../arguments.ts";
import { printFacts } from "../facts.ts";
import { Lifetime } from "../lifetime.ts";
import { openLog } from "../log-stream.ts";
import { prepareOperation } from "../operation.ts";
import { LISTEN, parseAssignments, SET } from "../options.ts";
import {
  describeFields,
  describeOperations,
  fieldTable,
  operationTable,
  sections,
} from "../reference.ts";
import { oneLine, print } from "../terminal.ts";

export const command: Command = {
  operands: ["[NAME]", "[OPERATION]", "[K=V]..."],
  wrapsProgram: true,
  options: {
    set: SET,
    port: { value: "N", summary: "serve on this port instead of a free one" },
    listen: LISTEN,
  },
  async run(given) {
    const [typed, operation] = given.operands;
    if (typed === undefined) return await describeAll(given.has("json"));
    const name = chooseName("back end", typed, Object.keys(BACKENDS));
    const { backend } = await BACKENDS[name]();
    const texts = parseAssignments(given.all("set"));
    if (operation === undefined) return await serve(name, texts, given);
    const settings = parseFields("setting", backend.settings, texts);
    return await prepareOperation(backend.operations, given)(settings);
  },
};

async function serve(
  name: string,
  settings: Texts,
  given: Arguments,
): Promise<number> {
  const address = {
    host: given.text("listen") ?? LOOPBACK,
    port: given.value("port", PORT_NUMBER) ?? 0,
  };
  const lifetime = new Lifetime(given.program);
  await using log = openLog(given);
  const report = (event: BackendEvent): void =>
    log.write(given.has("json") ? JSON.stringify(event) : oneLine(event.text));

  await using running = await startBackend(name, settings, address, report);
  const { url } = running;
  report({ event: "ready", backend: name, url, text: `${name} is ready at ${url}` });
  await log.flush();
  return await lifetime.run({ SOLDERLESS_BACKEND: url });
}

async function describeAll(json: boolean): Promise<void> {
  const backends = await Promise.all(
    Object.keys(BACKENDS).map(async (name) => {
      const { summary, settings, operations } = (await BACKENDS[name]()).backend;
      return {
        name,
        summary,
        settings: describeFields(settings),
        operations: describeOperations(operations),
      };
    }),
  );
  if (json) return printFacts({ backends }, true);
  const pages = backends.map(({ name, summary, settings, operations }) =>
    sections(`${name}: ${summary}`, {
      "Settings (--set)": fieldTable(settings),
      [`Operations (solderless backend ${name} OPERATION)`]: operationTable(operations),
    })
  );
  print(pages.join("\n\n"));
}
