import { UsageError } from "../../../firmware/errors.ts";
import { statIfPresent } from "../../system/files.ts";
import { isImage, openImage } from "../../runtime/target.ts";
import type { Command } from "../arguments.ts";
import { printFacts } from "../facts.ts";

export const command: Command = {
  operands: ["IMAGE"],
  options: { secrets: { summary: "show keys and other secrets too" } },
  async run(given) {
    const [path] = given.operands;
    if (!isImage(path) && !statIfPresent(path)) {
      throw new UsageError(`there is no image named ${path}; \`solderless create\` makes one`);
    }
    using target = await openImage(path);
    const { device, medium } = target;
    const contents = device.inspect(medium, { secrets: given.has("secrets") });
    printFacts({ device: device.name, ...contents }, given.has("json"));
  },
};
