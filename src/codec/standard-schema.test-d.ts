// Our own declarations, which spare users a dependency, must stay true to the published standard.
import type { StandardJSONSchemaV1, StandardSchemaV1 } from "@standard-schema/spec";
import { expectTypeOf } from "vitest";
import type { StandardIssue, StandardResult, StandardSchema } from "./standard-schema.js";

expectTypeOf<StandardSchemaV1<string, number>>().toExtend<StandardSchema<number>>();
expectTypeOf<StandardSchemaV1<string, number>>().not.toExtend<StandardSchema<string>>();
expectTypeOf<StandardSchemaV1<string, number> & StandardJSONSchemaV1<string, number>>().toExtend<
  StandardSchema<number>
>();
expectTypeOf<StandardSchema<number>>().toExtend<StandardSchemaV1<unknown, number>>();

expectTypeOf<StandardSchemaV1.Issue>().toExtend<StandardIssue>();
expectTypeOf<StandardIssue>().toExtend<StandardSchemaV1.Issue>();
expectTypeOf<StandardSchemaV1.Result<number>>().toExtend<StandardResult<number>>();
expectTypeOf<StandardJSONSchemaV1.Converter>().toExtend<StandardSchema["~standard"]["jsonSchema"]>();
