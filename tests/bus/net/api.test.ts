import assert from "node:assert/strict";
import { findRoute } from "../../../bus/net/api.ts";

const ROUTES = [
  { method: "GET", path: "/items/:id" },
  { method: "PUT", path: "/items/:id" },
];

Deno.test("a route is found by path and method, with its parameters as they were sent", () => {
  const match = findRoute(ROUTES, { method: "PUT", url: "/Items/A%20b/?x=1" });
  assert.deepEqual(match, { route: ROUTES[1], parameters: { id: "A%20b" } });
});

Deno.test("a wrong method is told the right ones, and a wrong path is not found", () => {
  const { status, headers } = findRoute(ROUTES, { method: "POST", url: "/items/1" });
  assert.deepEqual([status, headers], [405, { allow: "GET, PUT" }]);
  assert.equal(findRoute(ROUTES, { method: "GET", url: "/items" }).status, 404);
});
