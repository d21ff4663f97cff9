import { Refusal, Reply, Request } from "../../../devices/twins/protocol.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { Failure } from "../../../firmware/errors.ts";
import { quote } from "../../../firmware/suggest.ts";
import { HungUp, type Port } from "../driver.ts";

const PATIENCE_MILLISECONDS = 5000;
/** A server that never stops talking must not fill our memory. */
const MAX_REPLY_BYTES = 16 * 1024 * 1024;

const MEANINGS = new Map<string, string>([
  [Refusal.unexpected, "the message is out of place"],
  [Refusal.invalidName, "the name is not valid"],
  [Refusal.invalidDate, "the date is not valid"],
  [Refusal.nameInUse, "another client is connected under that name"],
]);

/** The server has answered with one of the protocol's errors. */
export class Refused extends Failure {}

/** One conversation, on a connection of its own. */
export class TwinsClient implements Disposable {
  private readonly decoder = new TextDecoder();
  private unread = "";
  private replyBytes = 0;

  constructor(private readonly port: Port) {
    port.disconnect?.();
  }

  async greet(): Promise<void> {
    expect(await this.ask(Request.hello), Reply.askName);
  }

  /** Gives the twins, or undefined if the server does not know the name and wants a date. */
  async giveName(name: string): Promise<string[] | undefined> {
    const answer = await this.ask(name);
    return answer === Reply.askDate ? undefined : await this.readList(answer);
  }

  async giveDate(date: string): Promise<string[]> {
    return await this.readList(await this.ask(date));
  }

  async refresh(): Promise<string[]> {
    return await this.readList(await this.ask(Request.refresh));
  }

  /** The server's only answer is to hang up. */
  async leave(request: typeof Request.quit | typeof Request.deleteMe): Promise<void> {
    await this.say(request);
    const answer = await this.readLine().catch((error) => {
      if (!(error instanceof HungUp)) throw error;
    });
    if (answer !== undefined) throw new Failure(`the server said ${quote(answer)} to ${request}`);
  }

  /** Sends any line, and gives the first line of the answer. */
  async ask(message: string): Promise<string> {
    await this.say(message);
    const answer = await this.readLine();
    const meaning = MEANINGS.get(answer);
    if (meaning) throw new Refused(`the server said ${answer}: ${meaning}`);
    return answer;
  }

  [Symbol.dispose](): void {
    this.port.disconnect?.();
  }

  private say(message: string): Promise<void> {
    this.replyBytes = 0;
    return this.port.write(encodeUtf8(`${message}\n`));
  }

  private async readList(first: string): Promise<string[]> {
    expect(first, Reply.beginTwins);
    const names: string[] = [];
    for (let line; (line = await this.readLine()) !== Reply.endTwins;) names.push(line);
    return names;
  }

  private async readLine(): Promise<string> {
    let end;
    while ((end = this.unread.indexOf("\n")) < 0) this.unread += await this.readText();
    const line = this.unread.slice(0, end);
    this.unread = this.unread.slice(end + 1);
    return line.trim();
  }

  private async readText(): Promise<string> {
    const bytes = await this.port.read(PATIENCE_MILLISECONDS);
    if (bytes === undefined) throw new Failure("the server does not answer");
    this.replyBytes += bytes.length;
    if (this.replyBytes > MAX_REPLY_BYTES) {
      throw new Failure(`the server's answer is longer than ${MAX_REPLY_BYTES} bytes`);
    }
    return this.decoder.decode(bytes, { stream: true });
  }
}

function expect(answer: string, expected: string): void {
  if (answer === expected) return;
  throw new Failure(`the server said ${quote(answer)} instead of ${quote(expected)}`);
}
