import { readFileSync } from "node:fs";
import helmet from "@fastify/helmet";
import files from "@fastify/static";
import swagger from "@fastify/swagger";
import swaggerUi from "@fastify/swagger-ui";
import type { FastifyInstance } from "fastify";
import { jsonSchemaTransform, jsonSchemaTransformObject } from "fastify-type-provider-zod";
import { packagePath } from "../package-root.ts";

const SELF = ["'self'"];
const NONE = ["'none'"];

/** Must come before the routes that it describes. */
export async function describeRoutes(app: FastifyInstance): Promise<void> {
  const { version, description } = JSON.parse(readFileSync(packagePath("package.json"), "utf8"));
  await app.register(swagger, {
    openapi: {
      openapi: "3.1.0",
      info: { title: "position-ledger", version, description },
      components: { securitySchemes: { token: { type: "http", scheme: "bearer" } } },
    },
    transform: jsonSchemaTransform,
    transformObject: jsonSchemaTransformObject,
  });
}

/** What a browser loads. Only these routes pay for the headers that protect a page. */
export async function pageRoutes(app: FastifyInstance): Promise<void> {
  app.get("/openapi.json", { schema: { hide: true } }, async () => app.swagger());
  await app.register(async (dashboard) => {
    await protect(dashboard, SELF);
    await dashboard.register(files, { root: packagePath("dist", "web"), suppressWarning: true });
  });
  await app.register(async (docs) => {
    // Swagger UI styles its elements inline.
    await protect(docs, [...SELF, "'unsafe-inline'"]);
    await docs.register(swaggerUi, { routePrefix: "/docs", theme: { title: "position-ledger API" } });
  });
}

/** The server speaks plain HTTP, so nothing here asks a browser to upgrade. */
async function protect(app: FastifyInstance, styleSrc: string[]): Promise<void> {
  await app.register(helmet, {
    strictTransportSecurity: false,
    frameguard: { action: "deny" },
    contentSecurityPolicy: {
      useDefaults: false,
      directives: {
        defaultSrc: NONE,
        scriptSrc: SELF,
        styleSrc,
        imgSrc: [...SELF, "data:"],
        fontSrc: SELF,
        connectSrc: SELF,
        baseUri: NONE,
        formAction: SELF,
        frameAncestors: NONE,
      },
    },
  });
}
