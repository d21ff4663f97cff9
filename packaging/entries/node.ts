/** What the library needs of the language and of Deno, and Node 20 lacks. Nothing is replaced. */

import "core-js/actual/array/from-async.js";
import "core-js/actual/async-disposable-stack/index.js";
import "core-js/actual/disposable-stack/index.js";
import "core-js/actual/iterator/index.js";
import "core-js/actual/map/group-by.js";
import "core-js/actual/object/group-by.js";
import "core-js/actual/promise/with-resolvers.js";
import "core-js/actual/set/index.js";
import "core-js/actual/typed-array/from-base64.js";
import "core-js/actual/typed-array/from-hex.js";
import "core-js/actual/typed-array/to-base64.js";
import "core-js/actual/typed-array/to-hex.js";
import { Deno as shim } from "@deno/shim-deno";
import { createHttpClient, fetchWithClient } from "../node/http-client.ts";

Object.assign(shim.FsFile.prototype, {
  [Symbol.dispose]: shim.FsFile.prototype.close,
  // Node has no file locks, so there two recordings of one trace are not kept apart.
  tryLockSync: () => true,
});

// Not under the name `Deno`, which would make other packages take Node for it.
Object.assign(globalThis, {
  solderlessSystem: { ...shim, createHttpClient },
  solderlessFetch: fetchWithClient,
});
