/**
 * The module's side of the cloud service. The firmware lists `CLOUD_CONNECTOR` at `CLOUD` and
 * `UPLINK_CHART`, makes an `Uplink` at power-on with `new Uplink(hardware, settings, owner)`, and
 * calls its `responseArrived(response)`, `eventStored()` and `storageFailed(error)`. The uplink calls
 * `owner.cloudChanged()` after it has changed the parameters, its warnings or the buffer's use.
 */

export { CLOUD_SETTINGS } from "./settings.ts";
export { CLOUD, CLOUD_CONNECTOR, Uplink, UPLINK_CHART, type UplinkOwner } from "./uplink.ts";
