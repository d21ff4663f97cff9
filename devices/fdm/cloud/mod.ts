/** The module's side of the cloud service. */

export { CLOUD_SETTINGS } from "./settings.ts";
export { CLOUD, CLOUD_CONNECTOR, Uplink, UPLINK_CHART, type UplinkOwner } from "./uplink.ts";
