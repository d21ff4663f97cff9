/** Runs the suites in suites/, or those named. Each yields ratios that it took in this one run. */

const FOLDER = new URL("suites/", import.meta.url);
const all = [...Deno.readDirSync(FOLDER)].map(({ name }) => name.replace(/\.ts$/, "")).sort();
const unknown = Deno.args.find((name) => !all.includes(name));
if (unknown) {
  console.error(`there is no suite named ${unknown}; choose from ${all.join(", ")}`);
  Deno.exit(2);
}

let missed = 0;
for (const name of Deno.args.length > 0 ? Deno.args : all) {
  const { default: measure, onlyWhenNamed } = await import(new URL(`${name}.ts`, FOLDER).href);
  if (onlyWhenNamed && Deno.args.length === 0) continue;
  console.log(name);
  for await (const { title, ratio, atMost = Infinity, atLeast = 0, detail } of measure()) {
    const holds = ratio <= atMost && ratio >= atLeast;
    const target = atLeast > 0 ? `at least ${atLeast}` : `at most ${atMost}`;
    console.log(
      `  ${holds ? "ok  " : "MISS"} ${title}: ${ratio.toFixed(2)}, ${target} (${detail})`,
    );
    if (!holds) missed++;
  }
}
Deno.exit(missed > 0 ? 1 : 0);
