import "../follow-launcher.ts";
import "../../host-tools/cli/main.ts";
