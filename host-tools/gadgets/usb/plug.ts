/** Makes a USB device of any link that USB has a class for. */

import type { Board } from "../../../bus/board.ts";
import { MAIN_CONNECTOR } from "../../../bus/device.ts";
import type { UartConnector } from "../../../bus/uart/connector.ts";
import { AcmFunction } from "../../../bus/usb/acm-function.ts";
import { CcidFunction } from "../../../bus/usb/ccid-function.ts";
import type { UsbIdentity } from "../../../bus/usb/descriptors.ts";
import { UsbDevice } from "../../../bus/usb/device.ts";
import type { UsbFunction } from "../../../bus/usb/function.ts";
import type { HidConnector } from "../../../bus/usb/hid/connector.ts";
import { HidFunction } from "../../../bus/usb/hid/function.ts";
import type { HidEnd } from "../../links/hid.ts";
import type { CardReader } from "../../links/iso7816/reader.ts";
import type { Station } from "../../runtime/station.ts";
import { Condition } from "../../system/condition.ts";

/** libccid only drives readers that it lists. This is the listed one that emulators pass for. */
const CARD_READER = { vendorId: 0x08e6, productId: 0x4433 };
/** The pair that pid.codes keeps for tests. */
const SERIAL_ADAPTER = { vendorId: 0x1209, productId: 0x0001 };

const FUNCTIONS: Readonly<
  Record<string, (station: Station, held: DisposableStack) => UsbFunction>
> = { hid: plugHid, iso7816: plugReader, uart: plugSerial };

/** One connection of a device to a USB host. Disposing of it pulls the plug. */
export interface Plug extends Disposable {
  readonly device: UsbDevice;
}

export function plugIn(station: Station): Plug {
  const { board } = station;
  const held = new DisposableStack();
  const usbFunction = FUNCTIONS[board.device.connectors[MAIN_CONNECTOR].link](station, held);
  const device = new UsbDevice(board.observers, identityOf(board), usbFunction);
  return { device, [Symbol.dispose]: () => held.dispose() };
}

export function identityOf({ device, storage }: Board): UsbIdentity {
  const connector = device.connectors[MAIN_CONNECTOR];
  if (connector.link === "hid") return (connector as HidConnector).identify(storage);
  return {
    ...connector.link === "uart" ? SERIAL_ADAPTER : CARD_READER,
    release: 0x0100,
    manufacturer: "Solderless",
    product: `Solderless ${device.name}`,
    serial: `${device.info(storage).serial ?? device.name}`,
  };
}

function plugHid({ board, end }: Station, held: DisposableStack): UsbFunction {
  const reports = end as HidEnd;
  const connector = board.device.connectors[MAIN_CONNECTOR] as HidConnector;
  const hid = new HidFunction(connector, (report) => reports.send(report));
  held.defer(reports.listen((report) => hid.fromDevice(report)));
  return hid;
}

function plugReader({ board, end }: Station, held: DisposableStack): UsbFunction {
  const { slot } = end as CardReader;
  const ccid = new CcidFunction(board.observers, slot);
  held.defer(slot.watch(() => ccid.cardMoved()));
  held.defer(() => ccid.reset());
  return ccid;
}

function plugSerial({ board, end }: Station, held: DisposableStack): UsbFunction {
  const progress = new Condition();
  const { baud } = board.device.connectors[MAIN_CONNECTOR] as UartConnector;
  const acm = new AcmFunction(baud, () => progress.notify());
  held.defer(() => progress.notify());
  void end.serve({
    async read(target) {
      await progress.until(() => held.disposed || acm.fromHost.length > 0);
      const count = acm.fromHost.read(target, 0, target.length);
      acm.onProgress();
      return count || null;
    },
    async write(bytes) {
      await progress.until(() => held.disposed || acm.toHost.room > 0);
      if (held.disposed) throw new Error("the port is unplugged");
      const count = acm.toHost.write(bytes, 0, bytes.length);
      acm.onProgress();
      return count;
    },
    close: () => held.dispose(),
  });
  return acm;
}
