import * as z from "zod";
import { findLoneSurrogate } from "../bytes/byte-string.js";
import { REDACTED } from "../bytes/display.js";
import { invalidArgument } from "../internal/arguments.js";
import { checkSchema, readChoice } from "./arguments.js";
import { dumpStateOf } from "./dump-state.js";
import { checkLabel, readHashKey, Secret } from "./secret-value.js";
import { type Context, type Outcome, type Payload, refuse, runThen, settle, twoWay } from "./two-way.js";

/** Options for {@link secret}. */
export interface SecretOptions {
  /** How the value prints. Defaults to `"redacted"`. `"hashed"` needs `key`, and makes decoding asynchronous. */
  print?: "redacted" | "masked" | "hashed" | undefined;
  /** A fixed text to print in place of `[REDACTED]`. */
  label?: string | undefined;
  /** The HMAC key for `print: "hashed"`. */
  key?: string | Uint8Array | undefined;
  /** Encodes the text itself, where the default is its printed form. For a message that must carry the secret. */
  expose?: boolean | undefined;
}

/**
 * A string that decodes to a {@link Secret}. It encodes as the printed form, unless this schema has `expose` or
 * `dump` is given `exposeSecrets`.
 *
 * @param schema The rules for the text. Defaults to `z.string()`.
 * @example
 * z.object({ password: secret(z.string().min(12)), token: secret({ print: "masked" }) });
 */
export function secret(schema: z.ZodType<string, string>, options?: SecretOptions): z.ZodType<Secret, string>;
/** Any string, as a {@link Secret}. */
export function secret(options?: SecretOptions): z.ZodType<Secret, string>;
export function secret(
  first?: z.ZodType<string, string> | SecretOptions,
  second?: SecretOptions,
): z.ZodType<Secret, string> {
  const hasSchema = first !== undefined && isSchemaArgument(first);
  const schema = hasSchema ? first : z.string();
  const options = (hasSchema ? second : (first ?? second)) ?? {};
  checkSchema("The first argument of secret()", schema);
  const print = readChoice("print", options.print, ["redacted", "masked", "hashed"]);
  if ((print === "hashed") !== (options.key !== undefined))
    throw invalidArgument('print: "hashed" and key go together. Pass both or neither.');
  const key = options.key === undefined ? undefined : readHashKey(options.key);
  const label = options.label === undefined ? REDACTED : checkLabel(options.label);
  if (options.label !== undefined && print !== "redacted")
    throw invalidArgument(`A label and print: "${print}" both say what to print. Pass one of them.`);
  const isExposed = options.expose === true;

  function wrap(payload: Payload, result: Payload, context: Context): Outcome {
    const input = result.value;
    if (result.issues.length > 0) {
      // Rules further out must not be handed the bare text in place of a Secret.
      payload.aborted = true;
      return settle(payload, result, undefined);
    }
    if (typeof input !== "string") return refuse(payload, { code: "invalid_type", expected: "string", input });
    if (key === undefined)
      return settle(payload, result, print === "masked" ? Secret.masked(input) : Secret.labelled(input, label));
    if (findLoneSurrogate(input) >= 0) return refuse(payload, { code: "invalid_format", format: "Unicode", input });
    if (context.async !== true) throw new z.core.$ZodAsyncError();
    return Secret.hashed(input, key).then((value) => settle(payload, result, value));
  }

  return twoWay<Secret, string, [z.ZodType]>({
    inner: [schema],
    describe: () => ({ wire: schema, value: z.string() }),
    decode: (payload, context, [rules]) =>
      runThen(rules, payload.value, context, (result) => wrap(payload, result, context)),
    encode(payload, context, [rules]) {
      const input = payload.value;
      if (!(input instanceof Secret)) return refuse(payload, { code: "invalid_type", expected: "Secret", input });
      const exposes = isExposed || dumpStateOf(context)?.exposeSecrets === true;
      return runThen(rules, input.expose(), context, (result) =>
        settle(payload, result, exposes ? result.value : input.toString()),
      );
    },
  }).meta({ format: "password" });
}

/** Whatever cannot be options is held to be a schema, so that another library's is refused and not ignored. */
function isSchemaArgument(argument: z.ZodType<string, string> | SecretOptions): argument is z.ZodType<string, string> {
  return typeof argument !== "object" || argument === null || "~standard" in argument;
}
