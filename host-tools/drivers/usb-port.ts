/** A real USB HID device, through the `usb` package. Importing this module loads native code. */

import { usb } from "usb";
import { REPORT_BYTES } from "../../bus/usb/hid/packet.ts";
import { Failure } from "../../firmware/errors.ts";
import { failure } from "../system/errors.ts";
import type { Port } from "./driver.ts";

const HID_CLASS = 3;
const WRITE_MILLISECONDS = 5000;

interface UsbInterface {
  readonly interfaceNumber: number;
  readonly alternate: {
    readonly interfaceClass: number;
    readonly endpoints: readonly { endpointNumber: number; direction: "in" | "out" }[];
  };
}

/** What we use of the package's devices. Its own types leave out the time limits. */
interface UsbDevice {
  readonly vendorId: number;
  readonly productId: number;
  readonly configuration: { readonly interfaces: readonly UsbInterface[] };
  open(): Promise<void>;
  close(): Promise<void>;
  claimInterface(number: number): Promise<void>;
  releaseInterface(number: number): Promise<void>;
  detachKernelDriver(number: number): Promise<void>;
  attachKernelDriver(number: number): Promise<void>;
  transferIn(endpoint: number, length: number, milliseconds: number): Promise<{ data?: DataView }>;
  transferOut(endpoint: number, data: Uint8Array, milliseconds: number): Promise<unknown>;
}

/** Takes the first device with these ids from the kernel's driver, until it is disposed of. */
export async function openUsbPort(
  vendorId: number,
  productId: number,
): Promise<Port & AsyncDisposable> {
  const name = [vendorId, productId].map((id) => id.toString(16).padStart(4, "0")).join(":");
  await using held = new AsyncDisposableStack();
  // A device may be gone by the time we let go of it, as after a restart.
  const undo = (step: () => Promise<void>): void => held.defer(() => step().catch(() => {}));
  try {
    const devices = await usb.getDevices() as unknown as UsbDevice[];
    const device = devices.find((it) => it.vendorId === vendorId && it.productId === productId);
    if (!device) throw new Failure(`no USB device ${name} is plugged in`);
    await device.open();
    undo(() => device.close());
    const hid = device.configuration.interfaces.find(carriesReports);
    if (!hid) throw new Failure(`USB device ${name} has no HID interface with two endpoints`);
    const number = hid.interfaceNumber;
    // This fails if no driver has the interface, and then there is none to give it back to.
    await device.detachKernelDriver(number)
      .then(() => undo(() => device.attachKernelDriver(number)), () => {});
    await device.claimInterface(number);
    undo(() => device.releaseInterface(number));
    return Object.assign(held.move(), reportPort(device, hid));
  } catch (error) {
    throw failure(`open USB device ${name}`, error);
  }
}

function carriesReports({ alternate }: UsbInterface): boolean {
  return alternate.interfaceClass === HID_CLASS && alternate.endpoints.length === 2;
}

function reportPort(device: UsbDevice, { alternate }: UsbInterface): Port {
  const [input, output] = ["in", "out"].map((wanted) =>
    alternate.endpoints.find(({ direction }) => direction === wanted)!.endpointNumber
  );
  return {
    async write(report) {
      if (report.length > REPORT_BYTES) {
        throw new Failure(`a report has at most ${REPORT_BYTES} bytes`);
      }
      const padded = new Uint8Array(REPORT_BYTES);
      padded.set(report);
      await device.transferOut(output, padded, WRITE_MILLISECONDS).catch((error) => {
        throw failure("write to the device", error);
      });
    },
    async read(timeoutMilliseconds) {
      const deadline = performance.now() + timeoutMilliseconds;
      try {
        // A transfer with no data has run out of time, or is a gadget's empty packet after a report.
        for (let left = timeoutMilliseconds; left > 0; left = deadline - performance.now()) {
          const { data } = await device.transferIn(input, REPORT_BYTES, Math.ceil(left));
          if (data?.byteLength) {
            return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
          }
        }
        return undefined;
      } catch (error) {
        throw failure("read from the device", error);
      }
    },
  };
}
