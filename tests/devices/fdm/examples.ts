/** The example request for a mutation, read afresh so that a test may change it. */
export function exampleRequest(mutation) {
  const name = mutation.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  const file = new URL(`../../../examples/fdm/${name}.json`, import.meta.url);
  return JSON.parse(Deno.readTextFileSync(file));
}
