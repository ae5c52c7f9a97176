import { HttpError } from "../../error/http-error.js";
import { wrongType } from "../../internal/arguments.js";
import { Request } from "../../message/request.js";
import { decodeFormText } from "../../uri/percent-encoding.js";
import { parseQuery, splitQuery } from "../../uri/query.js";
import { pathOf } from "../coercion/field-tree.js";
import { decodeFields, type FieldOptions, type Fields, groupFields, readLists } from "../coercion/fields.js";
import { inputShape, outlineShape } from "../coercion/shape.js";
import { isSchema, type StandardSchema } from "../standard-schema.js";
import type { ValidateOptions } from "../validation/validation.js";

function queryOf(source: Request<unknown> | string | undefined): string | undefined {
  if (source instanceof Request) return "query" in source.target ? source.target.query : undefined;
  if (source === undefined || typeof source === "string") return source?.startsWith("?") ? source.slice(1) : source;
  throw wrongType("The source of a query", "a Request or a string", source);
}

function malformedQuery(cause: unknown): HttpError {
  return new HttpError(
    "The query is not percent-encoded UTF-8. Encode text as UTF-8, and write a percent sign as %25.",
    {
      code: "malformed-query",
      status: 400,
      cause,
    },
  );
}

/** Links gather parameters from trackers, in any charset. One that the schema has no use for stays as it was sent. */
function pairsIn(query: string | undefined, schema: StandardSchema | undefined): [string, string][] {
  try {
    return parseQuery(query);
  } catch (cause) {
    if (!isSchema(schema)) throw malformedQuery(cause);
    const shape = outlineShape(schema) ?? inputShape(schema);
    return splitQuery(query ?? "", String).map(([sentName, sentValue]) => {
      const [name, value] = [tryDecode(sentName), tryDecode(sentValue)];
      if (name !== undefined && value !== undefined) return [name, value];
      const [key] = pathOf(name ?? sentName.replace(/%5[bd]/gi, decodeFormText), shape, []);
      if (shape.ignores(key)) return [name ?? sentName, sentValue];
      throw malformedQuery(cause);
    });
  }
}

function tryDecode(text: string): string | undefined {
  try {
    return decodeFormText(text);
  } catch {
    return undefined;
  }
}

/**
 * Reads the query of a request, or a query string, as a form is read. No query is an empty object. It fails with
 * `malformed-query` (400) or a `ValidationError` (422).
 *
 * @example
 * await decodeQuery("tag=a&page=2", z.object({ tag: z.array(z.string()), page: z.int() })); // { tag: ["a"], page: 2 }
 */
export function decodeQuery<T = Fields>(
  source: Request<unknown> | string | undefined,
  schema?: StandardSchema<T>,
  options?: FieldOptions & ValidateOptions,
): Promise<NoInfer<T>>;
export async function decodeQuery(
  source: Request<unknown> | string | undefined,
  schema?: StandardSchema,
  options?: FieldOptions & ValidateOptions,
): Promise<unknown> {
  const pairs = pairsIn(queryOf(source), schema);
  return schema === undefined ? groupFields(pairs, readLists(options)) : decodeFields(pairs, schema, options);
}
