import "../../host-tools/fuzz/job.ts";
