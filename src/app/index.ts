/**
 * Routes, typed inputs, dependencies, middleware and OpenAPI, in the manner of FastAPI.
 *
 * @packageDocumentation
 */
export { App, type AppOptions, type Middleware } from "./app.js";
export { AppError, type AppErrorOptions } from "./app-error.js";
export type { Context } from "./context.js";
export { type DependencyFactory, type DependencyOptions, dependency } from "./dependency.js";
export type { Dependency } from "./dependency-type.js";
export type { ErrorHandler } from "./error-handlers.js";
export { type RequiredHeader, required } from "./header-inputs.js";
export type { LifespanContext } from "./lifecycle.js";
export { type AccessLogEntry, accessLog } from "./middleware/access-log.js";
export { addHeaders } from "./middleware/add-headers.js";
export { type CorsOptions, cors } from "./middleware/cors.js";
export { type GzipOptions, gzip } from "./middleware/gzip.js";
export { type RateLimitOptions, rateLimit } from "./middleware/rate-limit.js";
export type { RateLimitStore, RateLimitWindow } from "./middleware/rate-limit-store.js";
export { REQUEST_ID, type RequestIdOptions, requestId } from "./middleware/request-id.js";
export { timeout } from "./middleware/timeout.js";
export type { DocsOptions } from "./openapi/docs-page.js";
export type { OpenApiDocument } from "./openapi/document.js";
export { type Page, type Pagination, type PaginationOptions, pagination } from "./pagination.js";
export { MOUNT_PATH } from "./routing/mount.js";
export type { RouteContext, RouteHandler, RouteMethod, RouteOptions } from "./routing/route-options.js";
export { type IncludeOptions, Router } from "./routing/router.js";
export {
  type AuthOptions,
  basicAuth,
  bearerAuth,
  type OAuth2PasswordOptions,
  oauth2PasswordBearer,
} from "./security.js";
export { TestClient, type TestClientOptions, type TestRequestOptions, type TestResponse } from "./test-client.js";
