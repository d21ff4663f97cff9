import assert from "node:assert/strict";
import { chromium } from "playwright-core";

/**
 * Opens an address in Debian's Chromium, for `await using`. Closing it fails the test if the page
 * threw, broke its content security policy, or asked for anything but its own loopback origin.
 */
export async function browse(address, options = {}) {
  const { origin, hostname } = new URL(address);
  assert.equal(hostname, "127.0.0.1");
  const browser = await chromium.launch({
    executablePath: "/usr/bin/chromium",
    // Keeps the browser's own background traffic at home too.
    args: ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  });
  const page = await browser.newPage({ viewport: { width: 1360, height: 860 }, ...options });
  const origins = new Set();
  const errors = [];
  page.on("request", (request) => origins.add(new URL(request.url()).origin));
  page.on("pageerror", (error) => errors.push(error.message));
  page.on(
    "console",
    (line) => /Content.Security.Policy/i.test(line.text()) && errors.push(line.text()),
  );
  await page.goto(address);
  return {
    page,
    button: (name) => page.getByRole("button", { name, exact: true }),
    /** Waits until the text is on show inside what the selector finds. */
    sees: (selector, hasText) =>
      page.locator(selector).filter({ hasText, visible: true }).first().waitFor(),
    /** Waits until a diagram lights the state. */
    lights: (chart, state) =>
      page.getByRole("img", { name: `${chart}: ${state}`, exact: true }).waitFor(),
    async [Symbol.asyncDispose]() {
      await browser.close();
      assert.deepEqual(errors, []);
      assert.deepEqual([...origins], [origin]);
    },
  };
}
