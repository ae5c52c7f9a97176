import { entryPoints } from "./scripts/entry-points.mjs";

export default {
  entryPoints: entryPoints.map(({ source }) => source),
  out: "reference",
  readme: "none",
  excludeInternal: true,
  excludeExternals: true,
  disableSources: true,
  treatWarningsAsErrors: true,
  validation: { notDocumented: true, invalidLink: true, notExported: true },
  // Type-level helpers, which no user needs to name.
  intentionallyNotExported: [
    "src/app/inputs.ts:Inputs",
    "src/app/routing/pattern.ts:PathParameters",
    "src/app/routing/route-options.ts:Answer",
    "src/app/routing/route-options.ts:BodyInput",
    "src/app/routing/router.ts:Satisfied",
    "src/codec/encode-body.ts:EncodedBody",
    "src/codec/encode-body.ts:Member",
    "src/schema/field-selection.ts:FieldName",
    "src/schema/field-selection.ts:FieldType",
    "src/schema/field-selection.ts:Items",
    "src/schema/rename.ts:WireName",
    "src/schema/tagged-enum.ts:EnumValue",
    "src/schema/tagged-enum.ts:EnumWire",
    "src/testing/faults/framing-faults.ts:FRAMING_FAULTS",
    "src/testing/faults/limit-faults.ts:LIMIT_FAULTS",
    "src/testing/faults/syntax-faults.ts:SYNTAX_FAULTS",
    "src/testing/wire-options.ts:FEATURES",
    "src/testing/wire-options.ts:TOLERANCES",
  ],
  requiredToBeDocumented: ["Class", "Function", "Interface", "TypeAlias", "Variable"],
};
