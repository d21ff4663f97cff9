import "../../host-tools/runtime/worker.ts";
