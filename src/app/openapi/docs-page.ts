import type { BodySource } from "../../body/index.js";
import { type HeaderMapInput, Response } from "../../index.js";
import { checkKeys, invalidArgument } from "../../internal/arguments.js";
import type { Context } from "../context.js";
import { MOUNT_PATH } from "../routing/mount.js";
import { parsePattern, parsePrefix } from "../routing/pattern.js";
import { Route } from "../routing/route.js";

/** Options for the docs page. */
export interface DocsOptions {
  /** Where the page is: `"/docs"`. */
  readonly path?: string | undefined;
  /**
   * Where the files of the `swagger-ui-dist` package come from: the URL of a folder, or a function that reads one by
   * name, for the app to serve. Defaults to one version on jsDelivr, which the browser checks against its hash.
   */
  readonly assets?: string | ((name: string) => BodySource | Promise<BodySource>) | undefined;
}

const CDN = "https://cdn.jsdelivr.net/npm/swagger-ui-dist@5.36.0";

interface Asset {
  readonly name: string;
  readonly type: string;
  readonly integrity: string;
}

const STYLE: Asset = {
  name: "swagger-ui.css",
  type: "text/css",
  integrity: "sha384-z/AtSaOHGn5MJ5auAHXUypohywlIWLBZo1jeGmhdpVIbCnFhxAH92cwdV41oyINc",
};
const SCRIPT: Asset = {
  name: "swagger-ui-bundle.js",
  type: "text/javascript",
  integrity: "sha384-fUpRgC19yPykTqzdrUbdAg8NTiu16NEKf9U12J+IJWCg8/1mEI8f2+PEIz60Wyd+",
};

/** Swagger UI reads descriptions as Markdown, with HTML in it. The plug-in shows them as they are written instead. */
const START_SCRIPT = `const root = document.getElementById("docs");
const asText = (_original, { React }) => ({ source }) =>
  React.createElement("div", { className: "renderedMarkdown", style: { whiteSpace: "pre-wrap" } },
    typeof source === "string" ? source : null);
SwaggerUIBundle({
  domNode: root,
  url: root.dataset.url,
  validatorUrl: null,
  plugins: [() => ({ wrapComponents: { Markdown: asText } })],
});
`;

function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
}

function served(type: string, body: BodySource, more?: HeaderMapInput): Response<BodySource> {
  const response = new Response({ headers: more, body });
  response.headers.set("Content-Type", `${type}; charset=utf-8`).set("X-Content-Type-Options", "nosniff");
  return response;
}

/** The routes of the page, its script and any assets that the app serves itself. */
export function docsRoutes(title: string, documentPath: string, options: DocsOptions): Route[] {
  checkKeys("The options of docs", options, ["path", "assets"]);
  const { path = "/docs", assets = CDN } = options;
  if (typeof assets !== "string" && typeof assets !== "function")
    throw invalidArgument("docs.assets must be a URL as a string, or a function that reads a file.");
  const folder = parsePrefix(path);
  const origin = typeof assets === "string" && URL.canParse(assets) ? new URL(assets).origin : "";
  const policy = `script-src 'self' ${origin}; object-src 'none'; base-uri 'none'; frame-ancestors 'self'`;

  const page = ({ request }: Context): Response<BodySource> => {
    const link = (to: string): string =>
      escapeHtml((request.extensions.get(MOUNT_PATH) ?? "") + parsePattern(to).template);
    const source = ({ name, integrity }: Asset): string => {
      if (typeof assets !== "string") return `"${link(`${folder}/${name}`)}"`;
      const url = `"${escapeHtml(assets.replace(/\/$/, ""))}/${name}"`;
      return assets === CDN ? `${url} integrity="${integrity}" crossorigin="anonymous"` : url;
    };
    const html = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeHtml(title)}</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href=${source(STYLE)}>
<div id="docs" data-url="${link(documentPath)}"></div>
<script src=${source(SCRIPT)}></script>
<script src="${link(`${folder}/start.js`)}"></script>
</html>
`;
    return served("text/html", html, { "Content-Security-Policy": policy });
  };

  const route = (pattern: string, handler: (context: Context) => unknown): Route =>
    new Route("GET", pattern, { hidden: true }, handler, []);
  const routes = [route(path, page), route(`${folder}/start.js`, () => served("text/javascript", START_SCRIPT))];
  if (typeof assets === "function")
    for (const { name, type } of [STYLE, SCRIPT])
      routes.push(route(`${folder}/${name}`, async () => served(type, await assets(name))));
  return routes;
}
