import assert from "node:assert/strict";
import { MODEM } from "../../../devices/sdc/connectors.ts";
import { DAY, HOUR, MINUTE, SECOND } from "../../../firmware/codec/calendar.ts";
import { encodeLatin1 } from "../../../firmware/codec/text.ts";
import { Bench, decrypt, KEYS, texts } from "./bench.ts";

/** Never dialled: the bench keeps the posts. */
const rurl = "http://127.0.0.1:3000/report";
const ACCEPTED = "<general><status>0</status></general>";

const sms = (pattern, start, end, interval = 60) =>
  ["SDC999123456", pattern, 7, `2026-03-${start}`, `2026-03-${end}`, interval].join("\n");

/** Waits, answers the one post that has come by then, and gives its XML. */
function answer(sdc, { after = 0, status = 200, body = ACCEPTED } = {}) {
  sdc.clock.advance(after);
  assert.equal(sdc.posts.length, 1);
  const post = sdc.posts.shift();
  sdc.tell(MODEM, { id: post.id, status, headers: {}, reason: "refused" }, encodeLatin1(body));
  return decrypt(KEYS.key, post.body).toString("latin1");
}

function assertSilent(sdc, milliseconds) {
  sdc.clock.advance(milliseconds);
  assert.deepEqual(sdc.posts, []);
}

Deno.test("a device reports only once it has a URL and is activated", () => {
  using factory = new Bench();
  factory.board.signal("sms", sms("ZF", "01T00:00:00", "01T23:59:59"));
  assertSilent(factory, DAY);

  using sdc = new Bench({ rurl, activated: "false" });
  assertSilent(sdc, DAY);
  sdc.ask(0xaa);
  sdc.clock.advance(0);
  const [{ method, url, headers }] = sdc.posts;
  assert.deepEqual([method, url], ["POST", rurl]);
  assert.deepEqual(headers, {
    "content-type": "text/xml",
    TSN: "SDC999123456",
    TMM: "1.0",
    TSW: "1.0",
    TSS: "1.00",
  });
  assert.deepEqual(texts(answer(sdc), "cmd"), ["remote"]);
  assertSilent(sdc, HOUR - 1);
  answer(sdc, { after: 1 });
});

Deno.test("a task for a past period runs at once, and selects by time and type", () => {
  using sdc = new Bench();
  for (let day = 0; day < 4; day++) {
    ["NS", "CS", "TS", "PS"].forEach((label, index) => sdc.sell(10 * day + index, { label }));
    sdc.clock.advance(DAY);
  }
  sdc.ask(0xdd, `rurl,${rurl}`);
  const report = (...task) => {
    sdc.board.signal("sms", sms(...task));
    const xml = answer(sdc);
    return [texts(xml, "rrn").join(), texts(xml, "zrcnt").join()];
  };
  assert.deepEqual(report("Z1", "03T10:00:00", "04T10:00:00"), ["10,20", "2,3"]);
  assert.deepEqual(report("0A", "03T10:00:01", "05T09:59:59"), ["21,23", ""]);
  assert.deepEqual(report("Z0", "01T00:00:00", "02T23:59:59"), ["", "1"]);
  assert.equal(sdc.ask(0xe7).split(",")[4], "06/03/2026 10:00:00");
  sdc.powerCycle();
  assert.deepEqual(texts(answer(sdc), "zrcnt"), []);
});

Deno.test("a running task sends what is new at each interval, and its Z report at the end", () => {
  using sdc = new Bench({ rurl });
  sdc.sell(1);
  sdc.board.signal("sms", sms("ZF", "02T10:30:00", "02T23:59:59", 600));
  assert.deepEqual(texts(answer(sdc), "rrn"), []);
  assert.deepEqual(texts(answer(sdc, { after: 30 * MINUTE }), "rrn"), []);
  sdc.sell(2);
  assertSilent(sdc, 10 * HOUR - 1);
  assert.deepEqual(texts(answer(sdc, { after: 1 }), "rrn"), ["2"]);
  sdc.sell(3);
  const last = answer(sdc, { after: 3.5 * HOUR });
  assert.deepEqual([texts(last, "rrn"), texts(last, "zrcnt")], [["3"], ["1"]]);
  sdc.assertNoted(/task 7 complete/);
});

Deno.test("batches are bounded, and none is lost to a bad answer or a power cut", () => {
  using sdc = new Bench({ rurl, taskpat: "01" });
  for (let number = 1; number <= 250; number++) sdc.sell(number);
  const span = (options) => {
    const numbers = texts(answer(sdc, options), "rrn");
    return `${numbers[0]}-${numbers.at(-1)}`;
  };
  assert.equal(span(), "1-100");
  for (
    const [failure, note] of [
      [{ status: 0 }, /cannot be reached: refused/],
      [{ status: 503 }, /HTTP 503/],
      [{ body: "<general><status>4</status><message>no</message></general>" }, /status 4, "no"/],
      [{ body: "<html>" }, /XML is broken/],
      [{ body: " ".repeat(70_000) }, /is over/],
    ]
  ) {
    assert.equal(span(failure), "101-200");
    sdc.assertNoted(note);
    assert.equal(sdc.board.panel.leds["audit-failed"], true);
    assertSilent(sdc, MINUTE - 1);
    sdc.clock.advance(1);
  }
  assert.equal(sdc.inspect().lastRemoteAudit, null);
  assert.equal(span(), "101-200");
  sdc.posts.length = 0;
  sdc.powerCycle();
  assert.equal(span(), "201-250");
  assert.equal(sdc.board.panel.leds["audit-failed"], false);
});

Deno.test("receipts that a task does not select cause no posts", () => {
  using sdc = new Bench({ rurl, taskpat: "02" });
  for (let number = 1; number <= 350; number++) sdc.sell(number);
  sdc.sell(351, { label: "CS" });
  assert.deepEqual(texts(answer(sdc, { after: SECOND }), "rrn"), ["351"]);
});

Deno.test("the server's task is taken up once, however often it is sent", () => {
  using sdc = new Bench({ rurl });
  sdc.sell(1);
  const body = "<task><ssn>SDC999123456</ssn><pat>01</pat><tid>42</tid>" +
    "<SD>2026-03-01T00:00:00</SD><ED>2026-03-02T10:00:00</ED><prd>5</prd></task>";
  answer(sdc, { body });
  const xml = answer(sdc, { after: SECOND, body });
  assert.deepEqual([texts(xml, "tid"), texts(xml, "rrn")], [["42"], ["1"]]);
  assert.equal(sdc.ask(0xd0, "taskid"), "taskid,42");
  assertSilent(sdc, HOUR - 1);
});

Deno.test("an answer to a post of the task before does not move the new one on", () => {
  using sdc = new Bench({ rurl, taskpat: "02" });
  sdc.sell(1);
  sdc.clock.advance(0);
  const [stale] = sdc.posts.splice(0);
  sdc.ask(0xdd, "taskpat,01");
  sdc.clock.advance(0);
  sdc.tell(MODEM, { id: stale.id, status: 200, headers: {} }, encodeLatin1(ACCEPTED));
  assert.equal(sdc.inspect().lastRemoteAudit, null);
  assert.deepEqual(texts(answer(sdc), "rrn"), ["1"]);
});

Deno.test("an SMS must be a task, for this device, from a listed number", () => {
  using sdc = new Bench({ sms2: "00250781234567" });
  const task = sms("ZF", "01T00:00:00", "02T00:00:00");
  for (
    const [text, note] of [
      ["hello", /6 rows, not 1/],
      [task.replace("456", "000"), /is for SDC999123000/],
      [`00250780000000 ${task}`, /sender/],
    ]
  ) {
    sdc.board.signal("sms", text);
    sdc.assertNoted(note);
    assert.equal(sdc.ask(0xd0, "taskpat"), "taskpat,");
  }
  sdc.board.signal("sms", `00250781234567 ${task}`);
  assert.equal(sdc.ask(0xd0, "taskpat"), "taskpat,ZF");
});
