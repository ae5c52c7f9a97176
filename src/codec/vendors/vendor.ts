import type { HttpError } from "../../error/http-error.js";
import { invalidArgument } from "../../internal/arguments.js";
import { andThen, type Eventual } from "../../internal/eventual.js";
import type { PlainObject } from "../../internal/plain-object.js";
import type { Work } from "../../internal/work.js";
import type { JsonSchema, LibraryOptions, SchemaSide, StandardResult, StandardSchema } from "../standard-schema.js";
import { bytesOfDefaults, requiredCount, type SchemaCost } from "./large-value.js";
import { withoutDroppedKeys } from "./pruning/dropped-keys.js";
import { publishedSchema } from "./published-schema.js";

/** Checks a schema's output, and gives its wire form. */
export type Encoder = (value: unknown) => Eventual<StandardResult<unknown>>;

export type LargeResult<T> = StandardResult<T> & { readonly isTruncated?: boolean };

/** What a metered run is given. */
export interface Allowance {
  /** The memory of its `Budget`. */
  readonly spareBytes: number;
  /** That of the schema's `SchemaCost`. */
  readonly breadth: number;
  /** Whether it is worth making room for pauses, which takes some time of its own. */
  readonly inTurns: boolean;
}

/** An issue's code, and what is needed to take the input out of its message. */
interface IssueDetails {
  /** Where the library may have named the kind of fault. The first string counts. */
  readonly codes: readonly unknown[];
  /** What serves as the code where the library names no fault. */
  readonly derivedCode?: unknown;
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
   * As `run`, with the same verdict, but it stops soon after `MOST_ISSUES` issues. It throws `body-too-large` where
   * the value runs out its `Budget`.
   */
  runMetered<T>(
    schema: StandardSchema<T>,
    value: unknown,
    options: LibraryOptions | undefined,
    allowance: Allowance,
  ): Work<Eventual<LargeResult<T>>>;
  costOf(schema: StandardSchema): SchemaCost;
  /** Whether it writes a whole string as JSON to word an issue. */
  readonly printsStrings?: boolean;
  /** Whether it threw a TypeError with this message while it was wording its refusal of a value. */
  threwOnRefusal?(schema: StandardSchema, value: unknown, message: string): boolean;
  /** Makes it let go of a large value whose issues have been read. */
  forgetIssues?(schema: StandardSchema): void;
  /** The keys whose text a function of the user's gets first, though the JSON Schema shows what comes after it. */
  preprocessedKeys?(schema: StandardSchema): string[];
  /** Whether some list in the schema may hold `undefined`, which JSON Schema cannot say. */
  hasOptionalItems(schema: StandardSchema): boolean;
  encoder(schema: StandardSchema): Encoder;
  jsonSchema(schema: StandardSchema, side: SchemaSide): JsonSchema | undefined;
  /** Serves to read text where the schema publishes no JSON Schema. It is never shown. */
  outline?(schema: StandardSchema): JsonSchema;
  detailsOf(issue: PlainObject): IssueDetails;
}

function run<T>(
  { "~standard": standard }: StandardSchema<T>,
  value: unknown,
  libraryOptions: LibraryOptions | undefined,
): Eventual<StandardResult<T>> {
  return libraryOptions === undefined ? standard.validate(value) : standard.validate(value, { libraryOptions });
}

/** What Standard Schema alone can do. */
export const standardVendor: Omit<Vendor, "detailsOf"> = {
  run,
  *runMetered(schema, value, options) {
    yield;
    return run(schema, value, options);
  },
  costOf(schema) {
    const published = publishedSchema(schema, "input");
    const breadth = requiredCount(published);
    return {
      addedPerObject: bytesOfDefaults(published),
      addedPerItem: 0,
      copiesAnyKey: true,
      parsedMembers: new Set(),
      checksMadeMembers: false,
      checksByParsing: true,
      breadth,
    };
  },
  hasOptionalItems: () => true,
  // The result may have been transformed a second time, so it gives only the verdict and the keys to keep.
  encoder: (schema) => (value) =>
    andThen(
      schema["~standard"].validate(value),
      (result): Eventual<StandardResult<unknown>> =>
        result.issues ? result : andThen(withoutDroppedKeys(schema, value, result.value), (kept) => ({ value: kept })),
    ),
  jsonSchema: (schema, side) => publishedSchema(schema, side),
};

/** For a version of a library that lacks something beyond its public API. */
export function unknownVersion(library: string, feature: string, known: string): HttpError {
  return invalidArgument(`hopwire cannot ${feature} with this version of ${library}. Use ${known}, or update hopwire.`);
}
