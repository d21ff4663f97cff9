import type { Device } from "../bus/device.ts";

export type Catalogue = Readonly<Record<string, () => Promise<{ readonly device: Device }>>>;

/** Every kind of device. Each loads on demand, so that none pays for another's libraries. */
export const DEVICES: Catalogue = {
  sdc: () => import("./sdc/mod.ts"),
  vsdc: () => import("./vsdc/mod.ts"),
  "apdu-test": () => import("./apdu-test/mod.ts"),
  piv: () => import("./piv/mod.ts"),
  pki: () => import("./pki/mod.ts"),
  sam: () => import("./sam/mod.ts"),
  bobc: () => import("./bobc/mod.ts"),
  "taxcore-se": () => import("./taxcore-se/mod.ts"),
  quantum: () => import("./quantum/mod.ts"),
  "ble-wallet": () => import("./ble-wallet/mod.ts"),
  fdm: () => import("./fdm/mod.ts"),
  sgmf: () => import("./sgmf/mod.ts"),
  esdc: () => import("./esdc/mod.ts"),
  twins: () => import("./twins/mod.ts"),
  kerma: () => import("./kerma/mod.ts"),
  kaching: () => import("./kaching/mod.ts"),
};
