import { manufacture } from "../../../bus/device.ts";
import { createRandom } from "../../runtime/entropy.ts";
import { Image } from "../../runtime/image.ts";
import { loadDevice } from "../../runtime/target.ts";
import type { Command } from "../arguments.ts";
import { printFacts } from "../facts.ts";
import { TARGET_OPTIONS, targetOptions } from "../options.ts";

export const command: Command = {
  operands: ["DEVICE", "IMAGE"],
  options: TARGET_OPTIONS,
  async run(given) {
    const [name, path] = given.operands;
    const { settings, seed, time = Date.now() } = targetOptions(given);
    const device = await loadDevice(name);
    const contents = manufacture(device, settings, createRandom("factory", seed), time);
    Image.create(path, device.name, time, contents);
    using image = Image.open(path);
    printFacts({ image: path, device: device.name, info: device.info(image) }, given.has("json"));
  },
};
