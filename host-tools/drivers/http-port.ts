import { encodeMessage } from "../../bus/message.ts";
import type { ClientTls, HttpResponse } from "../../bus/net/http.ts";
import { UsageError } from "../../firmware/errors.ts";
import type { Texts } from "../../firmware/fields.ts";
import { requestIn } from "../links/http.ts";
import { within } from "../system/condition.ts";
import { parseHttpAccess } from "../system/http-access.ts";
import { performRequest } from "../system/http-client.ts";
import { clientTls } from "../system/tls-folder.ts";
import type { Port } from "./driver.ts";

/** A port to a running or real HTTP device. */
export class HttpPort implements Port {
  private readonly base: URL;
  private readonly credentials: Texts;
  private readonly tls?: ClientTls;
  private readonly unread: Promise<HttpResponse>[] = [];
  private readonly closed = new AbortController();

  /** `via` is a URL, followed by the options of the `http` attachment. */
  constructor(via: string) {
    this.base = parseBase(via.split(",")[0]);
    const { token, tls } = parseHttpAccess(via);
    if (tls && this.base.protocol !== "https:") {
      throw new UsageError("tls and mtls need an address that starts with https://");
    }
    this.credentials = token === undefined ? {} : { authorization: `Bearer ${token}` };
    this.tls = tls && clientTls(tls.folder, tls.mutual);
  }

  write(frame: Uint8Array): Promise<void> {
    const request = requestIn(frame);
    const url = this.resolve(request.url);
    const headers = { ...request.headers, ...this.credentials };
    this.unread.push(
      performRequest({ ...request, url, headers, tls: this.tls }, this.closed.signal),
    );
    return Promise.resolve();
  }

  async read(timeoutMilliseconds: number): Promise<Uint8Array | undefined> {
    const response = await within(timeoutMilliseconds, this.unread[0]);
    if (response === undefined) return undefined;
    this.unread.shift();
    const { body, ...head } = response;
    return encodeMessage(head, body);
  }

  close(): void {
    this.closed.abort();
  }

  /** The user's path is a prefix, unless it is the whole endpoint, as a vendor's manual prints it. */
  private resolve(path: string): string {
    const { origin, pathname } = this.base;
    const prefix = pathname.replace(/\/$/, "");
    return origin + (prefix.endsWith(path) ? pathname : prefix + path);
  }
}

function parseBase(text: string): URL {
  if (/^https?:\/\/[^@?#=]+$/i.test(text) && URL.canParse(text)) return new URL(text);
  throw new UsageError("an HTTP device's address is http://HOST[:PORT][/PATH], or https://");
}
