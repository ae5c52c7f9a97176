import { expect, test } from "vitest";
import { App, pagination, TestClient } from "./index.js";

test.each(["per_page", "page[size]", "constructor"])("the size can be named %s", async (size) => {
  const page = pagination({ names: { page: "p", size } });
  const app = new App().get("/", { deps: { page } }, ({ deps }) => deps.page.result([], 0));
  const get = async (query) => JSON.parse((await new TestClient(app).get(`/?${encodeURI(query)}`)).text());
  expect(await get(`p=2&${size}=5&size=9&page=9`)).toMatchObject({ page: 2, size: 5 });
  expect(await get("")).toMatchObject({ page: 1, size: 20 });
  expect((await get(`p=0&${size}=101`)).issues).toMatchObject([
    { location: "query", path: "p", code: "too_small" },
    { location: "query", path: expect.stringContaining(size), code: "too_big" },
  ]);
  expect((await get("p=x")).issues).toMatchObject([{ code: "invalid_type" }]);
  expect(app.openapi().paths["/"].get.parameters.map(({ name }) => name)).toEqual(["p", size]);
});

test.each([{ size: "page" }, { page: "" }, { size: 1 }, { limit: "a" }, null])("the names %j are refused", (names) => {
  expect(() => pagination({ names })).toThrow(expect.objectContaining({ code: "invalid-argument" }));
});
