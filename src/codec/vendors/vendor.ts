import type { HttpError } from "../../error/http-error.js";
import { invalidArgument } from "../../internal/arguments.js";
import { andThen, type Eventual } from "../../internal/eventual.js";
import { hasMembers, isPlainObject, type PlainObject, setMember } from "../../internal/plain-object.js";
import type { JsonSchema, LibraryOptions, SchemaSide, StandardResult, StandardSchema } from "../standard-schema.js";
import { bytesOfDefaults } from "./large-value.js";
import { publishedSchema } from "./published-schema.js";

/** Checks a schema's output, and gives its wire form. */
export type Encoder = (value: unknown) => Eventual<StandardResult<unknown>>;

export type LargeResult<T> = StandardResult<T> & { readonly isTruncated?: boolean };

/** An issue's code, and what is needed to take the input out of its message. */
interface IssueDetails {
  /** Where the library may have named the kind of fault. The first string counts. */
  readonly codes: readonly unknown[];
  /** The endings with which the library may have quoted the input. */
  readonly endings: readonly string[];
  /** The library's own copies of the input, which are those after any transform. */
  readonly inputs: readonly unknown[];
  /** What the schema itself asks for. An input that equals one of these tells nothing. */
  readonly schemaWords: readonly unknown[];
}

/** All that the codecs need of one schema library. */
export interface Vendor {
  run<T>(schema: StandardSchema<T>, value: unknown, options: LibraryOptions | undefined): Eventual<StandardResult<T>>;
  /**
   * As `run`, with the same verdict, but it stops soon after `MOST_ISSUES` issues. It throws `body-too-large` rather
   * than wait for more than `maxPending` asynchronous checks at once.
   */
  runLarge<T>(
    schema: StandardSchema<T>,
    value: unknown,
    options: LibraryOptions | undefined,
    maxPending: number,
  ): Eventual<LargeResult<T>>;
  /** The most bytes that running the schema takes for each object of its input, beyond a copy of it. */
  addedPerObject(schema: StandardSchema): number;
  encoder(schema: StandardSchema): Encoder;
  jsonSchema(schema: StandardSchema, side: SchemaSide): JsonSchema | undefined;
  detailsOf(issue: PlainObject): IssueDetails;
}

function run<T>(
  { "~standard": standard }: StandardSchema<T>,
  value: unknown,
  libraryOptions: LibraryOptions | undefined,
): Eventual<StandardResult<T>> {
  return libraryOptions === undefined ? standard.validate(value) : standard.validate(value, { libraryOptions });
}

/** The given value, without the keys that a schema dropped in checking it. One of them may be a password's hash. */
function withKeysOf(checked: unknown, given: unknown): unknown {
  if (checked === given || !hasMembers(given) || !hasMembers(checked)) return given;
  if (Array.isArray(given))
    return Array.isArray(checked) ? given.map((item, at) => withKeysOf(checked[at], item)) : given;
  // An object such as a Date, a File or a Map is written by its own rules, not key by key.
  const isOpaque = (value: object): boolean =>
    !isPlainObject(value) && ("toJSON" in value || Symbol.iterator in value || Symbol.toStringTag in value);
  if (Array.isArray(checked) || (isOpaque(checked) && !isPlainObject(given))) return given;
  const kept: PlainObject = {};
  for (const key of Object.keys(checked)) if (key in given) setMember(kept, key, withKeysOf(checked[key], given[key]));
  return kept;
}

/** What Standard Schema alone can do. */
export const standardVendor: Omit<Vendor, "detailsOf"> = {
  run,
  runLarge: run,
  addedPerObject: (schema) => bytesOfDefaults(publishedSchema(schema, "input")),
  // The result may have been transformed a second time, so it gives only the verdict and the keys to keep.
  encoder: (schema) => (value) =>
    andThen(schema["~standard"].validate(value), (result) =>
      result.issues ? result : { value: withKeysOf(result.value, value) },
    ),
  jsonSchema: (schema, side) => publishedSchema(schema, side),
};

/** For a version of a library that lacks something beyond its public API. */
export function unknownVersion(library: string, feature: string, known: string): HttpError {
  return invalidArgument(`hopwire cannot ${feature} with this version of ${library}. Use ${known}, or update hopwire.`);
}
