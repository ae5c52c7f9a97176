import type { JsonSchema, StandardSchema } from "../body/index.js";
import { checkKeys } from "../internal/arguments.js";
import { isRecord } from "../internal/plain-object.js";
import { checkInteger } from "./arguments.js";
import { dependency } from "./dependency.js";
import type { Dependency } from "./dependency-type.js";

/** Options for {@link pagination}. */
export interface PaginationOptions {
  /** The items on a page where the query does not say: 20, or `maxSize` if that is less. */
  readonly size?: number | undefined;
  /** The most that a query may ask for: 100. */
  readonly maxSize?: number | undefined;
}

/** One page of a list, as it is sent. */
export interface Page<T> {
  items: T[];
  /** The number of items on all pages. */
  total: number;
  page: number;
  size: number;
  /** The number of pages. */
  pages: number;
}

/** The page that a request asks for. */
export interface Pagination {
  /** Counted from 1. */
  readonly page: number;
  /** The most items on it. */
  readonly size: number;
  /** The number of items before it. */
  readonly offset: number;
  /** Makes the answer from the items of this page and the number of all. */
  readonly result: <T>(items: readonly T[], total: number) => Page<T>;
}

type PageQuery = Record<"page" | "size", number>;

function querySchema(defaults: PageQuery, maxima: PageQuery): StandardSchema<PageQuery> {
  const keys = ["page", "size"] as const;
  const describe = (): JsonSchema => ({
    type: "object",
    properties: Object.fromEntries(
      keys.map((key) => [key, { type: "integer", minimum: 1, maximum: maxima[key], default: defaults[key] }]),
    ),
  });
  return {
    "~standard": {
      version: 1,
      vendor: "hopwire",
      jsonSchema: { input: describe, output: describe },
      validate(query) {
        const value = { ...defaults };
        const issues: { path: string[]; message: string }[] = [];
        for (const key of keys) {
          const given = (isRecord(query) ? query[key] : undefined) ?? defaults[key];
          if (typeof given === "number" && Number.isInteger(given) && given >= 1 && given <= maxima[key])
            value[key] = given;
          else issues.push({ path: [key], message: `Expected a whole number from 1 to ${maxima[key]}` });
        }
        return issues.length > 0 ? { issues } : { value };
      },
    },
  };
}

/**
 * Reads `page` and `size` from the query. A value out of range is an issue, and is never clamped.
 *
 * @example
 * app.get("/items", { deps: { page: pagination() } }, ({ deps: { page } }) =>
 *   page.result(items.slice(page.offset, page.offset + page.size), items.length));
 */
export function pagination(options: PaginationOptions = {}): Dependency<Pagination> {
  checkKeys("The options of pagination", options, ["size", "maxSize"]);
  const maxSize = checkInteger("maxSize", options.maxSize ?? 100, 1);
  const usual = checkInteger("size", options.size ?? Math.min(20, maxSize), 1, maxSize);
  // The highest page is the last one whose offset is still a safe integer.
  const query = querySchema(
    { page: 1, size: usual },
    { page: Math.floor(Number.MAX_SAFE_INTEGER / maxSize), size: maxSize },
  );
  return dependency(
    { query },
    ({ query: { page, size } }): Pagination => ({
      page,
      size,
      offset: (page - 1) * size,
      result: (items, total) => ({ items: [...items], total, page, size, pages: Math.ceil(total / size) }),
    }),
  );
}
