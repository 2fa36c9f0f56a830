import type { Future } from '../../future/future.js';
import { checkKeys, invalid, isObject, quote } from '../../support/checks.js';
import { type Limit, checkLimits } from '../../limit/limit.js';
import { type Cost, toAmounts } from '../../limit/cost.js';
import { resultOf } from '../response/failure.js';
import type { ThrottledHttpHandler } from '../handler.js';
import { PathTemplate } from './path-template.js';
import type { RequestBuilder } from '../request/builder.js';
import type { RequestOptions } from '../request/options.js';
import type { HttpRequest } from '../messages.js';
import type { Base } from '../request/url.js';
import { type StandardSchema, validated } from './schema.js';

/** One row of the table that {@link defineApi} takes. */
export interface Endpoint {
  /** GET by default. */
  readonly method?: 'GET' | 'HEAD' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** A path below the base URL. Its `:name` or `{name}` parameters are the method's first arguments, in order. */
  readonly path: string;
  /** Limits on this endpoint, on top of the handler's. */
  readonly limits?: readonly Limit[];
  /** The cost of a call that names none. */
  readonly cost?: Cost;
  /** Checks and types the result: any Standard Schema, such as one of Zod, Valibot or ArkType. */
  readonly schema?: StandardSchema;
  /** Types the result without checking it, as in `result: {} as User`. Its value is not used. */
  readonly result?: unknown;
}

/** One argument for each parameter of a path. */
export type PathArguments<Path extends string> = string extends Path
  ? (string | number | bigint)[]
  : Path extends `${infer Before}{${string}}${infer After}`
    ? [...PathArguments<Before>, string | number | bigint, ...PathArguments<After>]
    : Path extends `${string}/:${infer After}`
      ? [string | number | bigint, ...PathArguments<After>]
      : [];

/** The result of an endpoint. */
export type EndpointResult<Row> = Row extends { schema: StandardSchema<infer Value> }
  ? Value
  : Row extends { result: infer Value }
    ? Value
    : unknown;

/** A client with one method per endpoint. */
export type ApiClient<Table extends Record<string, Endpoint>> = {
  readonly [Name in keyof Table]: (
    ...args: [...PathArguments<Table[Name]['path']>, options?: RequestOptions]
  ) => Future<EndpointResult<Table[Name]>>;
};

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE'];

/**
 * A typed client from a table of endpoints. Parameters are encoded, so no value can change the path, and a missing one
 * rejects before a slot is spent.
 *
 * @returns A function that binds the table to a handler.
 *
 * @example
 * ```ts
 * const shop = defineApi({
 *   getOrder: { path: '/orders/:id', schema: Order, limits: [new Limit(6, 60_000)] },
 *   refund: { method: 'POST', path: '/orders/:id/refunds', cost: 5 },
 * })(api);
 * await shop.refund(42, { json: { amount: 10 } });
 * ```
 */
export function defineApi<const Table extends Record<string, Endpoint>>(
  endpoints: Table,
): (handler: ThrottledHttpHandler) => ApiClient<Table> {
  if (!isObject(endpoints)) throw invalid('The endpoints', 'a record', endpoints);
  const rows = Object.entries(endpoints).map(([name, endpoint]) => {
    checkKeys(`endpoint ${quote(name)}`, endpoint, ['method', 'path', 'limits', 'cost', 'schema', 'result']);
    return new CompiledEndpoint(name, endpoint);
  });
  return (handler) => {
    if (typeof handler?.requestPath !== 'function') throw invalid('The handler', 'a ThrottledHttpHandler', handler);
    const path = handler.requestPath();
    const methods = rows.map((row) => {
      const options = (args: unknown[]): RequestOptions | undefined =>
        args[row.template.names.length] as RequestOptions;
      return [
        row.name,
        (...args: unknown[]) => path.call((builder) => row.request(builder, args, options(args)), options(args)),
      ];
    });
    return Object.fromEntries(methods) as ApiClient<Table>;
  };
}

/** A checked endpoint, which makes its requests. */
export class CompiledEndpoint {
  readonly template: PathTemplate;
  private readonly method: string;
  private readonly limits: readonly Limit[] | undefined;

  constructor(
    readonly name: string,
    private readonly endpoint: Endpoint,
  ) {
    const { method = 'GET', path, limits, cost = 1, schema } = endpoint;
    const of = `of endpoint ${quote(name)}`;
    this.method = String(method).trim().toUpperCase();
    if (!METHODS.includes(this.method)) throw invalid(`The method ${of}`, `one of ${METHODS.join(', ')}`, method);
    if (typeof path !== 'string') throw invalid(`The path ${of}`, 'a string such as "/users/:id"', path);
    if (schema !== undefined && typeof schema?.['~standard']?.validate !== 'function')
      throw invalid(`The schema ${of}`, 'a Standard Schema', schema);
    toAmounts(cost);
    this.template = new PathTemplate(path);
    this.limits = limits && checkLimits(`the limits ${of}`, limits);
  }

  request(builder: RequestBuilder, values: readonly unknown[], options: RequestOptions = {}, base?: Base): HttpRequest {
    const { name, limits, endpoint } = this;
    const { cost, schema } = endpoint;
    const path = this.template.fill(values);
    if (!isObject(options)) throw invalid(`The options of ${name}`, 'an object', options);
    const request = builder.parsed(
      this.method,
      path,
      { label: name, ...options, cost: (options.cost as Cost) ?? cost },
      base,
    );
    return {
      ...request,
      routes: limits
        ? [{ role: 'endpoint', name: `${name} (${endpoint.path})`, limits }, ...request.routes]
        : request.routes,
      finish: schema ? (reply) => validated(schema, resultOf(reply), reply) : request.finish,
    };
  }
}
