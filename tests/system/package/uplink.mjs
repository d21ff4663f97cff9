// A simulated module reports a sale to the cloud service that wraps this program, over mutual TLS.

import { readFileSync } from "node:fs";
import process from "node:process";
import { simulate } from "solderless";

const set = {
  "cloud-url": process.env.SOLDERLESS_BACKEND,
  "cloud-trust": readFileSync("fdm-cloud/authority.pem", "utf8"),
};
const fdm = await simulate("fdm", { set });
await fdm.call("sale");
await fdm.advance(60_000);
await fdm.close();
