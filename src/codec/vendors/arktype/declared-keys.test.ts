import { type as type3 } from "arktype";
import { type as type2 } from "arktype-2";
import { json } from "hopwire/body";
import { describe, expect, test } from "vitest";

const row = () => ({ name: "Ada", hash: "secret" });

class WithPrivateField {
  name = "Ada";
  #hash = "secret";
  toJSON() {
    return { name: this.name, hash: this.#hash };
  }
}

class WithTag extends WithPrivateField {
  get [Symbol.toStringTag]() {
    return "Model";
  }
}

class WithGetters {
  #row = row();
  isNew = false;
  get name() {
    return this.#row.name;
  }
  toJSON() {
    return this.#row;
  }
}

describe.each(Object.entries({ "ArkType 3": type3, "ArkType 2": type2 }))("in %s", (_, type) => {
  const User = type({ "+": "delete", name: "string" });
  const sent = async (schema, value) => JSON.parse((await json(schema).encode(value)).content);
  const places = [
    [User, (user) => user],
    [User.narrow(() => true), (user) => user],
    [User.array(), (user) => Object.freeze([user])],
    [type([User, "number"]), (user) => [user, 1]],
    [type({ "[string]": User }), (user) => Object.freeze({ a: user })],
    [type({ "by?": User.or("null"), n: "number" }), (user) => ({ by: user, n: 1 })],
    [
      type({ by: User, at: type("string").pipe((text) => text.length, type("number")) }),
      (user) => ({ by: user, at: 1 }),
    ],
    [type.module({ n: { by: User, "next?": "n" } }).n, (user) => ({ by: user, next: { by: user } })],
  ];

  test.each([
    ["a frozen object", () => Object.freeze(row())],
    ["a sealed object", () => Object.seal(row())],
    ["an instance with a private field", () => new WithPrivateField()],
    ["an instance that names its class", () => new WithTag()],
    ["a model with getters", () => new WithGetters()],
  ])("%s is sent with its declared keys alone", async (_, make) => {
    for (const [schema, around] of places) expect(await sent(schema, around(make()))).toEqual(around({ name: "Ada" }));
  });

  test("so is an instance in a pipe, or under a name and an index", async () => {
    expect(await sent(type({ name: "string" }).to(User), new WithPrivateField())).toEqual({ name: "Ada" });
    for (const user of [new WithPrivateField(), Object.freeze(row())])
      expect(
        await sent(
          User.pipe((same) => same),
          user,
        ),
      ).toEqual({ name: "Ada" });
    const both = type({ "[string]": User, a: { name: "string" } });
    expect(await sent(both, { a: new WithPrivateField() })).toEqual({ a: { name: "Ada" } });
  });

  test("toJSON adds no key to a type that rejects others", async () => {
    expect(await sent(type({ "+": "reject", name: "string" }), new WithPrivateField())).toEqual({ name: "Ada" });
  });

  test("the toJSON of an object that takes any key is obeyed, and its members keep to their types", async () => {
    const post = new (class {
      #values = { title: "a", by: row(), draft: "secret" };
      get by() {
        return this.#values.by;
      }
      toJSON() {
        return { title: this.#values.title, by: this.by };
      }
    })();
    const Named = type({ "+": "reject", name: "string" });
    const holder = new (class {
      by = new WithPrivateField();
      #id = 1;
      toJSON() {
        return { id: this.#id, by: this.by };
      }
    })();
    expect(await sent(type({ by: Named }), holder)).toEqual({ id: 1, by: { name: "Ada" } });
    if (type === type3) expect(await sent(type({ by: User }), post)).toEqual({ title: "a", by: { name: "Ada" } });
  });

  test("a branch that asks for a class keeps its instance", async () => {
    expect(await sent(type({ "+": "reject", "a?": "string" }).or("Date"), new Date(0))).toBe(
      "1970-01-01T00:00:00.000Z",
    );
  });

  test("toJSON still serves where the type takes any key", async () => {
    const price = new (class {
      cents = 150;
      toJSON = () => "1.50";
    })();
    const schema = type({ "+": "delete", at: "Date", price: "object" });
    expect(await sent(schema, { at: new Date(0), price })).toEqual({ at: "1970-01-01T00:00:00.000Z", price: "1.50" });
  });
});
