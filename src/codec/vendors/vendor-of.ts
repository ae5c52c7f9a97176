import type { StandardSchema } from "../standard-schema.js";
import { arktype } from "./arktype.js";
import { valibot } from "./valibot.js";
import { standardVendor, type Vendor } from "./vendor.js";
import { zod } from "./zod.js";

const VENDORS: ReadonlyMap<string, Vendor> = /* @__PURE__ */ new Map(Object.entries({ zod, valibot, arktype }));

export function vendorOf(schema: StandardSchema): Vendor {
  return VENDORS.get(schema["~standard"].vendor) ?? standardVendor;
}
