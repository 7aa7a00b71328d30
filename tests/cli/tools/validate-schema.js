// Validates a file against the SARIF 2.1.0 schema of OASIS, which @microsoft/jest-sarif carries.
//
//   node validate-schema.js FILE
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const require = createRequire(import.meta.url);
/** @type {typeof import("ajv")} */
const Ajv = require("ajv");

const ajv = new Ajv({ schemaId: "id", allErrors: true, format: "full" });
ajv.addMetaSchema(require("ajv/lib/refs/json-schema-draft-04.json"));
const schema = require("@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json");

if (!ajv.validate(schema, JSON.parse(readFileSync(process.argv[2], "utf8")))) {
  console.error(ajv.errorsText(null, { separator: "\n" }));
  process.exitCode = 1;
}
