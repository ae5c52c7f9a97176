/** The helpers build on `_zod`, the part that Zod offers to the authors of libraries, and which changes between versions. */
import * as z from "zod";
import { invalidArgument } from "../internal/arguments.js";
import { hasMembers } from "../internal/plain-object.js";

/** In 4.5, a renamed object cannot hold itself. Before that, settings are lost without an error. */
const OLDEST_MINOR = 6;
const NEEDED = `hopwire/schema needs Zod 4.${OLDEST_MINOR} or a later Zod 4`;

/** Whether Zod still runs a schema's own `parse`, tells it the direction, and asks it for its JSON Schema. */
function hasKnownInternals(): boolean {
  try {
    const Probe = z.core.$constructor<z.ZodString, z.core.$ZodStringDef>("HopwireProbe", (schema, definition) => {
      const base: z.core.$constructor<z.ZodString> = z.ZodString;
      base.init(schema, definition);
      schema._zod.parse = (payload, { direction = "forward" }) => Object.assign(payload, { value: direction });
      schema._zod.processJSONSchema = (_context, json) => void Object.assign(json, { format: "probe" });
    });
    const probe = new Probe({ type: "string" });
    const { $ZodType, $ZodObject, $ZodAsyncError, $ZodCheckGreaterThan, $ZodCheckLessThan } = z.core;
    const ran = probe._zod.run({ value: "", issues: [] }, {});
    return (
      [$ZodType, $ZodObject, $ZodAsyncError, $ZodCheckGreaterThan, $ZodCheckLessThan].every(hasMembers) &&
      hasMembers(z.core.util.rawShape) &&
      "value" in ran &&
      ran.value === "forward" &&
      z.encode(probe, "") === "backward" &&
      probe["~standard"].jsonSchema.input({ target: "draft-2020-12" }).format === "probe" &&
      z.optional(probe)._zod.optin !== undefined
    );
  } catch {
    return false;
  }
}

let isChecked = false;

/** Throws `invalid-argument` unless the installed Zod is one that the helpers work with. */
export function checkZod(): void {
  if (isChecked) return;
  // Zod 3 has no `core`.
  const { major, minor, patch }: { major: number; minor?: number; patch?: number } = z.core?.version ?? { major: 3 };
  const found = `Zod ${[major, minor, patch].filter((part) => part !== undefined).join(".")}`;
  if (major < 4 || (major === 4 && (minor ?? 0) < OLDEST_MINOR))
    throw invalidArgument(
      `${NEEDED}, but found ${found}. Run "npm install zod@4". The rest of hopwire works as it is.`,
    );
  if (major > 4 || !hasKnownInternals())
    throw invalidArgument(`${NEEDED}, and does not know the internals of ${found}. Update hopwire, or use Zod 4.6.`);
  isChecked = true;
}

/** A new kind of schema. These are made as the module loads, so that is where a wrong version is reported. */
export function schemaClass<Schema extends z.core.$ZodType, Definition>(
  name: string,
  initialize: (schema: Schema, definition: Definition) => void,
): z.core.$constructor<Schema, Definition> {
  checkZod();
  return z.core.$constructor<Schema, Definition>(name, initialize);
}
