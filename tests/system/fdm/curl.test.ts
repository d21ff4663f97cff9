import assert from "node:assert/strict";
import { execute, ROOT, scratch, serve, solderless, solderlessJson } from "../../support/cli.ts";
import { examplesIn, shell } from "../support/page.ts";

const STATUS = JSON.stringify({ query: "{ status { initialized } }" });
const INITIALISED = { data: { status: { initialized: true } } };
const UNTRUSTED_SERVER = 60;

/** Gives curl's exit code and, if there was an answer, its status and its JSON. */
async function curl(fdm, options = [], input = STATUS) {
  const url = `${fdm.port("http").url}/graphql`;
  const fixed = ["-s", "--noproxy", "*", "-m", "20", "-w", "\n%{http_code}", "--json", "@-"];
  const { code, stdout } = await execute("curl", [...fixed, ...options, url], { input });
  const [, body, status] = /^(.*)\n(\d+)$/s.exec(stdout);
  return { code, status: Number(status), answer: body && JSON.parse(body) };
}

const codeOf = ({ status, answer }) => [status, answer.errors[0].extensions.code];

Deno.test("curl needs the token, which the log never shows", async () => {
  await using fdm = await serve("run", "fdm", "--attach", "http,token=sesame");
  const bearer = (token) => ["--oauth2-bearer", token];
  assert.deepEqual(codeOf(await curl(fdm)), [401, "UNAUTHORIZED"]);
  assert.deepEqual(codeOf(await curl(fdm, bearer("sesame2"))), [401, "UNAUTHORIZED"]);
  assert.deepEqual((await curl(fdm, bearer("sesame"))).answer, INITIALISED);
  const { code, stderr } = await solderless("call", "fdm", "sale", "--via", fdm.port("http").url);
  assert.deepEqual([code, /UNAUTHORIZED/.test(stderr)], [1, true]);
  await fdm.stop();
  assert.match(JSON.stringify(fdm.events), /token is wrong.*POST \/graphql/);
  assert.doesNotMatch(JSON.stringify(fdm.events), /sesame/);
});

Deno.test("curl verifies the server, and an oversized body moves no counter", async () => {
  using folder = scratch();
  await using fdm = await serve("run", "fdm", "--attach", `http,tls=${folder.path}`);
  const trust = ["--cacert", folder.file("authority.pem")];
  assert.equal((await curl(fdm)).code, UNTRUSTED_SERVER);
  assert.deepEqual((await curl(fdm, trust)).answer, INITIALISED);
  for (const framing of [[], ["-H", "Transfer-Encoding: chunked"]]) {
    const refusal = await curl(fdm, [...trust, ...framing], STATUS.padEnd(20_000_000));
    assert.deepEqual(codeOf(refusal), [413, "INVALID_REQUEST"]);
  }
  const via = `${fdm.port("http").url},tls=${folder.path}`;
  assert.equal((await solderlessJson("call", "fdm", "sale", "--via", via)).fdmRef.totalCounter, 1);
});

Deno.test("mutual TLS works on RSA certificates that OpenSSL made, for their clients only", async () => {
  using folder = scratch();
  await shell(
    `make() { name=$1; shift
       openssl req -x509 -newkey rsa:2048 -noenc -subj /CN=$name -keyout $name-key.pem -out $name.pem "$@"
     }
     leaf="-CA authority.pem -CAkey authority-key.pem -addext basicConstraints=CA:false"
     make authority; make stranger; make client $leaf
     make server $leaf -addext subjectAltName=IP:127.0.0.1`,
    folder.path,
  );
  await using fdm = await serve("run", "fdm", "--attach", `http,mtls=${folder.path}`);
  const trust = ["--cacert", folder.file("authority.pem")];
  const as = (
    name,
  ) => ["--cert", folder.file(`${name}.pem`), "--key", folder.file(`${name}-key.pem`)];
  assert.equal((await curl(fdm, trust)).status, 0);
  assert.equal((await curl(fdm, [...trust, ...as("stranger")])).status, 0);
  assert.deepEqual((await curl(fdm, [...trust, ...as("client")])).answer, INITIALISED);
});

Deno.test("the HTTP page runs as printed", async () => {
  using folder = scratch();
  const printed = await shell(examplesIn("http.md").join(""), folder.path);
  assert.match(printed, /"initialized":true.*initialized: true/s);
});

Deno.test("the module's page signs a sale, and is refused when locked, as printed", async () => {
  const examples = examplesIn("devices/fdm.md").filter((script) => script.includes("curl"));
  const { fdmRef, verificationUrl } = JSON.parse(await shell(examples[0], ROOT)).data.signSale;
  assert.deepEqual([fdmRef.eventLabel, fdmRef.totalCounter], ["N", 1]);
  assert.match(verificationUrl, /^https:\/\/www\.gs2\.be\/\w{19}$/);
  const locked = examples.find((script) => script.includes("FDM_LOCKED"));
  assert.equal(JSON.parse(await shell(locked, ROOT)).errors[0].extensions.code, "FDM_LOCKED");
});
