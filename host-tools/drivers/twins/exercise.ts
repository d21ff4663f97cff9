import { MAX_LINE_BYTES, Request } from "../../../devices/twins/protocol.ts";
import { birthDateOf, everyone, twinsOf } from "../../../devices/twins/register.ts";
import type { StorageReader } from "../../../firmware/storage.ts";
import type { Session } from "../driver.ts";
import type { Exercise } from "../exercise.ts";
import { Refused, TwinsClient } from "./client.ts";

const TOO_LONG = "x".repeat(MAX_LINE_BYTES + 1);

/** Conversations that end in an error, while another client is connected as Castor. */
const MISTAKES = [
  [Request.quit],
  [Request.hello, ""],
  [Request.hello, TOO_LONG],
  [Request.hello, "Castor"],
  [Request.hello, "Helen", "31:9:1993"],
  [Request.hello, "Helen", "1:1:1900", Request.hello],
];

export const exercise: Exercise = {
  async tour(session) {
    using castor = await signIn(session, "Castor", "29:2:2000");
    using pollux = await signIn(session.simulation().newSession(), "Pollux", "29:02:1904");
    await castor.refresh();
    await pollux.leave(Request.quit);
    using again = await signIn(session.simulation().newSession(), "Pollux", "29:02:1904");
    await again.leave(Request.deleteMe);
    await castor.refresh();
    await castor.leave(Request.quit);
  },
  detours: [makeMistakes],
  async ping({ port }) {
    using client = new TwinsClient(port);
    await client.greet();
  },
  audit,
};

async function signIn({ port }: Session, name: string, born: string): Promise<TwinsClient> {
  const client = new TwinsClient(port);
  try {
    await client.greet();
    if (!await client.giveName(name)) await client.giveDate(born);
    return client;
  } catch (error) {
    client[Symbol.dispose]();
    throw error;
  }
}

async function makeMistakes(session: Session): Promise<void> {
  using _castor = await signIn(session, "Castor", "29:2:2000");
  for (const messages of MISTAKES) {
    using client = new TwinsClient(session.simulation().newSession().port);
    try {
      for (const message of messages) await client.ask(message);
    } catch (error) {
      if (!(error instanceof Refused)) throw error;
    }
  }
}

/** The list for each birthday must agree with the people's own records. */
function audit(storage: StorageReader): string | undefined {
  const groups = Map.groupBy(everyone(storage), (name) => {
    const { day, month } = birthDateOf(storage, name)!;
    return `${day}:${month}`;
  });
  for (const [birthday, names] of groups) {
    const agrees = (name: string): boolean =>
      twinsOf(storage, name).join("\n") === names.filter((other) => other !== name).join("\n");
    if (!names.every(agrees)) return `the list of those born on ${birthday} is wrong`;
  }
  return undefined;
}
