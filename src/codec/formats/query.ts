import { HttpError } from "../../error/http-error.js";
import { wrongType } from "../../internal/arguments.js";
import { Request } from "../../message/request.js";
import { parseQuery } from "../../uri/query.js";
import { decodeFields, type FieldOptions, type Fields, groupFields, readLists } from "../coercion/fields.js";
import type { StandardSchema } from "../standard-schema.js";
import type { ValidateOptions } from "../validation/validation.js";

function queryOf(source: Request<unknown> | string | undefined): string | undefined {
  if (source instanceof Request) return "query" in source.target ? source.target.query : undefined;
  if (source === undefined || typeof source === "string") return source?.startsWith("?") ? source.slice(1) : source;
  throw wrongType("The source of a query", "a Request or a string", source);
}

function pairsIn(query: string | undefined): [string, string][] {
  try {
    return parseQuery(query);
  } catch (cause) {
    throw new HttpError(
      "The query is not percent-encoded UTF-8. Encode text as UTF-8, and write a percent sign as %25.",
      {
        code: "malformed-query",
        status: 400,
        cause,
      },
    );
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
  const pairs = pairsIn(queryOf(source));
  return schema === undefined ? groupFields(pairs, readLists(options)) : decodeFields(pairs, schema, options);
}
