import { Failure, messageOf } from "../../firmware/errors.ts";
import type { Station } from "../runtime/station.ts";
import { attempt } from "../system/errors.ts";
import { removeIfPresent, statIfPresent } from "../system/files.ts";
import { DescriptorStream } from "../system/posix/descriptor-stream.ts";
import { libc } from "../system/posix/libc.ts";
import { openPseudoTerminal, type PseudoTerminal } from "../system/posix/pseudo-terminal.ts";
import type { Stream } from "../system/stream.ts";
import type { Attachment, Handover } from "./gadget.ts";

const PSEUDO_TERMINAL_PATH = /^\/dev\/(pts\/|ttys)\d+$/;

export function attach(station: Station, link?: string, previous?: Handover): Attachment {
  return offerTerminal("pty", link, previous, (stream) => station.end.serve(stream));
}

/** Opens a pseudo-terminal for a host, optionally under a stable name, and serves our side of it. */
export function offerTerminal(
  kind: string,
  link: string | undefined,
  previous: Handover | undefined,
  serve: (stream: Stream) => Promise<void>,
): Attachment {
  const { path, master, slave } = inherit(previous) ??
    attempt("open a pseudo-terminal", openTerminal);
  const stream = new DescriptorStream(
    master,
    () => [master, slave].forEach((end) => libc.close(end)),
  );
  try {
    if (link !== undefined) attempt(`link ${link}`, () => createLink(link, path));
  } catch (error) {
    stream.close();
    throw error;
  }
  void serve(stream);
  return {
    info: { kind, path, link },
    descriptors: [master, slave],
    close() {
      if (link !== undefined && linkTarget(link) === path) removeIfPresent(link);
      stream.close();
    },
  };
}

/** Linux says that it has no more terminals as it would of a full disk. */
function openTerminal(): PseudoTerminal {
  try {
    return openPseudoTerminal();
  } catch (error) {
    if (!/no space left/i.test(messageOf(error))) throw error;
    throw new Error("the system has no more; raise kernel.pty.max with sysctl, or attach by tcp");
  }
}

function inherit(previous: Handover | undefined): PseudoTerminal | undefined {
  if (!previous?.descriptors || !previous.info.path) return undefined;
  const [master, slave] = previous.descriptors;
  return { path: previous.info.path, master, slave };
}

/** Replaces only a link that a killed run left behind. */
function createLink(link: string, path: string): void {
  const target = linkTarget(link);
  if (target !== undefined && PSEUDO_TERMINAL_PATH.test(target)) {
    // Terminal numbers are reused, so a terminal younger than the link is somebody else's.
    const opened = statIfPresent(target)?.ctime;
    if (target !== path && opened && opened <= Deno.lstatSync(link).mtime!) {
      throw new Failure(`${link} is in use: it links to ${target}, which is still open`);
    }
    Deno.removeSync(link);
  }
  Deno.symlinkSync(path, link);
}

function linkTarget(link: string): string | undefined {
  try {
    return Deno.readLinkSync(link);
  } catch {
    return undefined;
  }
}
