import "../../host-tools/cli/main.ts";
