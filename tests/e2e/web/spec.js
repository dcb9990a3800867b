import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

import Ajv from 'ajv/dist/2020.js';
import { parse } from 'yaml';

import { repository } from '../harness/index.js';

export const specFile = join(repository, 'openapi.yaml');
export const spec = parse(readFileSync(specFile, 'utf8'));

/** Follows a `$ref`, if that is what `node` is. */
export function resolve(node) {
  const keys = node.$ref?.split('/').slice(1);
  return keys ? keys.reduce((parent, key) => parent[key], spec) : node;
}

/** By "METHOD /path/{placeholder}". */
export const operations = new Map(
  Object.entries(spec.paths).flatMap(([path, { parameters: shared = [], ...methods }]) =>
    Object.entries(methods).map(([method, operation]) => [
      `${method.toUpperCase()} ${path}`,
      { ...operation, parameters: [...shared, ...(operation.parameters ?? [])].map(resolve) },
    ]),
  ),
);

/**
 * The spec leaves its objects open, so that clients outlive new fields. Here a field that it does not describe is an
 * error. The parts of an `allOf` stay open, since they are closed as a whole.
 */
function closed(node, isPart = false) {
  const schema = { ...resolve(node) };
  if (schema.items) schema.items = closed(schema.items);
  if (schema.oneOf) schema.oneOf = schema.oneOf.map((choice) => closed(choice));
  if (schema.allOf) schema.allOf = schema.allOf.map((part) => closed(part, true));
  if (schema.properties) {
    schema.properties = Object.fromEntries(Object.entries(schema.properties).map(([name, it]) => [name, closed(it)]));
  }
  return !isPart && (schema.properties || schema.allOf) ? { ...schema, unevaluatedProperties: false } : schema;
}

const formats = { 'date-time': /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?Z$/, binary: true };
const ajv = new Ajv({ strictTypes: false, formats });
const validators = new Map();

/** `schema` is a schema of the spec, or the name of one. */
export function assertConforms(value, schema) {
  const node = typeof schema === 'string' ? spec.components.schemas[schema] : resolve(schema);
  if (!validators.has(node)) validators.set(node, ajv.compile(closed(node)));
  const validate = validators.get(node);
  assert.ok(validate(value), `${JSON.stringify(validate.errors)} in ${JSON.stringify(value)}`);
}

/** The status must be listed by its number, with these headers, this media type and this body. */
export function assertDocumented(route, { status, headers, json, text }) {
  const listed = operations.get(route).responses[status];
  assert.ok(listed, `${route} answered ${status}, which the spec does not list: ${text}`);
  const { content, headers: described = {} } = resolve(listed);
  for (const [name, header] of Object.entries(described)) {
    if (resolve(header).required) assert.ok(name.toLowerCase() in headers, `${route} ${status} lacks ${name}`);
  }
  for (const name of ['Location', 'Idempotent-Replayed', 'Retry-After', 'Receiptd-Warnings']) {
    if (name.toLowerCase() in headers) assert.ok(name in described, `the spec lacks ${name} for ${route} ${status}`);
  }
  if (!content) return assert.equal(text, '');
  const type = headers['content-type'].split(';')[0];
  assert.ok(content[type], `${route} ${status} is ${type}, which the spec does not list`);
  if (type.endsWith('json')) assertConforms(json, content[type].schema);
}

/** The daemon's own routes, each with its query parameters, read from the table that serves them. */
export function servedRoutes() {
  const source = readFileSync(join(repository, 'api/rest/routes.cpp'), 'utf8');
  const table = /kRoutes\s*\{(.*?)\};/s.exec(source)[1];
  const rows = table.matchAll(/\{\s*"([A-Z]+)",\s*"(\/[^"]*)",[^{}]*(?:\{([^}]*)\})?/g);
  return new Map([...rows].map(([, method, path, names]) => [`${method} ${path}`, names?.match(/\w+/g) ?? []]));
}
