import type { Connector } from "../../bus/device.ts";
import type { UartConnector } from "../../bus/uart/connector.ts";
import { Failure, messageOf } from "../../firmware/errors.ts";
import { type Format, integer, parseAs } from "../../firmware/fields.ts";
import type { Stream } from "./stream.ts";

export const BAUD: Format<number> = integer(50, 4_000_000);

/** The part of a `serialport` binding that we use. */
interface Binding {
  readonly fd: number | null;
  read(buffer: Uint8Array, offset: number, length: number): Promise<{ bytesRead: number }>;
  write(buffer: Uint8Array): Promise<void>;
  flush(): Promise<void>;
  close(): Promise<void>;
}

/** Splits `PATH[,BAUD]`. The speed defaults to the device's own. */
export function parseSerialPort(text: string, connector: Connector): [path: string, baud: number] {
  const [, path, baud] = /^(.*?)(?:,([^,]*))?$/s.exec(text)!;
  const { baud: usual } = connector as UartConnector;
  return [path, baud === undefined ? usual : parseAs("the baud rate", BAUD, baud)];
}

/** Opens a port as 8N1 with no flow control, and drops whatever it held from before. */
export async function openSerialPort(path: string, baudRate: number): Promise<Stream> {
  const { SerialPort } = await import("serialport");
  const windows = Deno.build.os === "windows";
  let binding: Binding;
  try {
    // Windows only opens ports exclusively. Elsewhere the lock would outlive us on a pty.
    binding = await SerialPort.binding.open({ path, baudRate, lock: windows });
    await binding.flush();
  } catch (error) {
    const reason = messageOf(error).replace(/^Error:? |,? cannot open .*/gi, "").toLowerCase();
    throw new Failure(`cannot open serial port ${path}: ${reason}`);
  }
  const release = (): void => void binding.close().catch(() => {});
  if (windows) return await bindingStream(binding, release);
  // The package's own reads rely on a part of libuv that Deno lacks, so only its set-up is used.
  const { DescriptorStream } = await import("./posix/descriptor-stream.ts");
  return new DescriptorStream(binding.fd!, release);
}

async function bindingStream(binding: Binding, close: () => void): Promise<Stream> {
  const { Buffer } = await import("node:buffer");
  const wrap = (bytes: Uint8Array): Uint8Array =>
    Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  return {
    read: async (target) => (await binding.read(wrap(target), 0, target.length)).bytesRead,
    write: (bytes) => binding.write(wrap(bytes)).then(() => bytes.length),
    close,
  };
}
