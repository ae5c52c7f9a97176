import { oncePerKey } from "../../internal/once-per-key.js";
import type { StandardSchema } from "../standard-schema.js";
import { arktype } from "./arktype/arktype.js";
import type { SchemaCost } from "./large-value.js";
import { valibot } from "./valibot/valibot.js";
import { standardVendor, type Vendor } from "./vendor.js";
import { isZodSchema } from "./zod/parts.js";
import { zod } from "./zod/zod.js";

const VENDORS: ReadonlyMap<string, Vendor> = /* @__PURE__ */ new Map(Object.entries({ zod, valibot, arktype }));

/** How Effect and Yup end a message with the input. */
const QUOTED_INPUT = /, (?:actual|got|but the final value was:) .*/s;
/** How Effect quotes what one transform gave to the next, which need not be a whole value of the input. */
const UNDECODED_INPUT = /^Unable to decode "(.*)" into /s;

/** A schema under an unknown name may wrap one of the known libraries, and pass its issues on. */
const unknownVendor: Vendor = {
  ...standardVendor,
  detailsOf(issue) {
    const all = Array.from(VENDORS.values(), (vendor) => vendor.detailsOf(issue));
    return {
      codes: all.flatMap(({ codes }) => codes),
      derivedCode: issue.type,
      endings: [...all.flatMap(({ endings }) => endings), ...(QUOTED_INPUT.exec(String(issue.message)) ?? [])],
      inputs: [...all.flatMap(({ inputs }) => inputs), UNDECODED_INPUT.exec(String(issue.message))?.[1]],
      schemaWords: all.flatMap(({ schemaWords }) => schemaWords),
    };
  },
};

export function vendorOf(schema: StandardSchema): Vendor {
  return VENDORS.get(schema["~standard"].vendor) ?? (isZodSchema(schema) ? zod : unknownVendor);
}

export const costOf: (schema: StandardSchema) => SchemaCost = /* @__PURE__ */ oncePerKey((schema) =>
  vendorOf(schema).costOf(schema),
);
