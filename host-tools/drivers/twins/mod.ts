import {
  DATE_RULE,
  isName,
  NAME_RULE,
  parseDate,
  Reply,
  Request,
} from "../../../devices/twins/protocol.ts";
import { decodeUtf8 } from "../../../firmware/codec/text.ts";
import { Failure } from "../../../firmware/errors.ts";
import type { Format } from "../../../firmware/fields.ts";
import { quote } from "../../../firmware/suggest.ts";
import { defineOperation, type Driver } from "../driver.ts";
import { TwinsClient } from "./client.ts";

const NAME: Format<string> = {
  expects: NAME_RULE,
  parse: (text) => isName(text.trim()) ? text.trim() : undefined,
};

const DATE: Format<string> = {
  expects: DATE_RULE,
  parse: (text) => parseDate(text) && text,
};

const hello = defineOperation({
  summary: "check that the server answers a greeting",
  parameters: {},
  async run({ port }) {
    using client = new TwinsClient(port);
    await client.greet();
    return { answer: Reply.askName };
  },
});

const list = defineOperation({
  summary: "list a person's twins, and register the person if they are new",
  parameters: {
    name: { summary: "the person's name", format: NAME },
    born: { summary: "the date of birth of a new person", format: DATE, optional: true },
  },
  async run({ port }, { name, born }) {
    using client = new TwinsClient(port);
    await client.greet();
    const known = await client.giveName(name);
    if (!known && !born) throw new Failure(`${quote(name)} is not registered: give born=DATE`);
    const twins = known ?? await client.giveDate(born!);
    await client.leave(Request.quit);
    return { name, added: !known, twins };
  },
});

const remove = defineOperation({
  summary: "take a person off the register",
  parameters: { name: { summary: "the person's name", format: NAME } },
  async run({ port }, { name }) {
    using client = new TwinsClient(port);
    await client.greet();
    if (!await client.giveName(name)) throw new Failure(`${quote(name)} is not registered`);
    await client.leave(Request.deleteMe);
    return { deleted: name };
  },
});

export const driver: Driver = {
  operations: { hello, list, delete: remove },
  loadExercise: () => import("./exercise.ts"),
  replyComplete,
};

/** An error is not the end, since a hang-up follows it. */
function replyComplete(reply: Uint8Array): boolean {
  const text = decodeUtf8(reply);
  return text.startsWith(Reply.beginTwins)
    ? text.endsWith(`\n${Reply.endTwins}\n`)
    : text.endsWith("?\n");
}
