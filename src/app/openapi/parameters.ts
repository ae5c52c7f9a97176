import { jsonSchemaOf, type StandardSchema } from "../../body/index.js";
import { Shape } from "../../codec/coercion/shape.js";
import { isRecord } from "../../internal/plain-object.js";
import { declaredHeaders, isSchema } from "../header-inputs.js";
import type { InputOptions } from "../inputs.js";
import type { Pattern } from "../routing/pattern.js";
import { type Components, embedSchema } from "./components.js";
import { membersOf } from "./json-schema.js";
import { type Serialization, serialization } from "./serialization.js";

/** An OpenAPI Parameter Object. */
interface Parameter extends Serialization {
  readonly name: string;
  readonly in: string;
  readonly required: boolean;
  readonly description?: unknown;
}

function parametersIn(location: string, given: StandardSchema | undefined, schemas: Components): Parameter[] {
  const whole = jsonSchemaOf(given);
  if (whole === undefined) return [];
  const members = membersOf(whole);
  const shape = new Shape(whole);
  // In a query, the members of an object stand as pairs of their own, which also describes a union or a record.
  if (members === undefined && location === "query")
    return [{ name: "query", in: location, required: false, schema: embedSchema(schemas, whole, "Input") }];
  const isReadAsEmpty = (name: string, schema: unknown): boolean =>
    (isRecord(schema) && schema.type === "array" && !schema.minItems) ||
    (location === "query" && shape.requiredEmptyObjects.includes(name));
  return (members ?? []).map(({ name, schema, isRequired }) => ({
    name,
    in: location,
    required: location === "path" || (isRequired && !isReadAsEmpty(name, schema)),
    description: isRecord(schema) ? schema.description : undefined,
    ...serialization(location, shape.member(name), embedSchema(schemas, whole, "Input", schema)),
  }));
}

function headerParameters(headers: InputOptions["headers"], schemas: Components): Parameter[] {
  if (headers === undefined || isSchema(headers)) return parametersIn("header", headers, schemas);
  return declaredHeaders(headers).map(({ name, header, isRequired }) => ({
    name,
    in: "header",
    required: isRequired,
    description: header.expected,
    schema: { type: "string" },
  }));
}

/** The parameters of a route, from its pattern and from the inputs of itself and its dependencies. */
export function describeParameters(
  pattern: Pattern,
  inputs: readonly InputOptions<never>[],
  schemas: Components,
): Parameter[] {
  const inPattern = (name: string): boolean => pattern.parameters.some((parameter) => parameter.name === name);
  const declared = inputs.flatMap(({ path, query, headers, cookies }) => [
    ...parametersIn("path", path, schemas).filter(({ name }) => inPattern(name)),
    ...parametersIn("query", query, schemas),
    ...headerParameters(headers, schemas),
    ...parametersIn("cookie", cookies, schemas),
  ]);
  const bare = pattern.parameters.map(
    ({ name, converter }): Parameter => ({ name, in: "path", required: true, schema: converter.schema }),
  );
  const unique = new Map<string, Parameter>();
  for (const parameter of [...declared, ...bare]) {
    const key = `${parameter.in} ${parameter.in === "header" ? parameter.name.toLowerCase() : parameter.name}`;
    const first = unique.get(key) ?? parameter;
    unique.set(key, { ...first, required: first.required || parameter.required });
  }
  return [...unique.values()];
}
