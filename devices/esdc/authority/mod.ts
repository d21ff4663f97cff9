export { Authority, AUTHORITY_CHARTS, AUTHORITY_CONNECTORS } from "./authority.ts";
export { countUnsent, heldPackages, readLedger, storeAuditPackage } from "./packages.ts";
export { AUTHORITY_SETTINGS } from "./settings.ts";
