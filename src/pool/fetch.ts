import { toSettings } from '../engine/call-options.js';
import { compose } from '../future/compose.js';
import type { Future } from '../future/future.js';
import { isSecretName } from '../http/auth/secrets.js';
import type { ThrottledHttpHandler } from '../http/handler.js';
import type { RequestPath } from '../http/request-path.js';
import { isPending } from '../http/request/body.js';
import { type FetchArguments, type FetchOptions, readFetchArguments } from '../http/request/fetch-arguments.js';
import { type HeaderRecord, without } from '../http/request/headers.js';
import { sequenceOf } from '../http/request/sequence.js';
import { closeUpload } from '../http/request/upload.js';
import { type Base, toUrl, withParameter } from '../http/request/url.js';
import type { PoolQueue } from './pool-queue.js';

/** A member that has a base URL. */
interface Site {
  readonly index: number;
  readonly handler: ThrottledHttpHandler;
  readonly path: RequestPath;
  readonly base: Base;
}

/** `pool.fetch`: moves a request from below one member's base URL to below that of the member which is chosen. */
export class PoolFetch {
  private readonly sites: readonly Site[];
  private readonly skipped: readonly number[];
  /** Where any member has its credential, beside the headers whose names suggest one. */
  private readonly secretHeaders: readonly string[];
  private readonly ownParameters: readonly string[];

  constructor(private readonly queue: PoolQueue) {
    const { members } = queue.router;
    const sites = (this.sites = members.flatMap(({ handler, index }) => {
      const path = (handler as Partial<ThrottledHttpHandler>).requestPath?.();
      return path?.builder.base
        ? { index, handler: handler as ThrottledHttpHandler, path, base: path.builder.base }
        : [];
    }));
    this.skipped = members.flatMap(({ index }) => (sites.some((site) => site.index === index) ? [] : index));
    this.secretHeaders = sites.flatMap(({ path }) => path.authNames?.header ?? []);
    this.ownParameters = sites.flatMap(({ path }) => path.authNames?.query ?? []);
  }

  /** @throws TypeError for bad arguments. */
  send(input: string | URL | Request, init: FetchOptions | undefined): Future<Response> {
    const request = readFetchArguments(input, init);
    const { body } = request;
    if (!isPending(body)) return this.submit(request);
    // A member's `callOptions` need the body to say which scopes the request passes.
    return compose(this.queue.drains, async (step) => step(this.submit({ ...request, body: await body })));
  }

  private submit({ url, method, headers, body, init, call }: FetchArguments): Future<Response> {
    const whole = toUrl(undefined, url);
    const owners = this.ownersOf(whole);
    const target = this.targetOf(whole, owners[0]!);
    const { signal, priority, maxWait, failFast, replace, ...rest } = call;
    const make = (index: number): Future<Response> => {
      const site = this.sites.find((it) => it.index === index)!;
      const own = this.headersFor(site, headers, owners);
      return site.handler.fetch(target, {
        ...init,
        ...rest,
        signal,
        method,
        headers: own,
        body: body as RequestInit['body'],
      });
    };
    // The members are taken to serve the same resources, so a write's key is its path below their base URLs.
    const sequence = sequenceOf({ method, url: target, headers, owner: [call.scope].flat()[0] }, call.sequence);
    const settings = toSettings({ signal, priority, maxWait, failFast, replace, sequence });
    // A member closes the upload of a call that it has had, but this one may end before that.
    return this.queue.submit(make, settings, this.skipped, () => closeUpload(body)) as Future<Response>;
  }

  /** Those whose base URL is the longest that the URL is below. */
  private ownersOf({ origin, pathname }: URL): Site[] {
    const above = this.sites.filter(({ base }) => base.origin === origin && `${pathname}/`.startsWith(`${base.path}/`));
    if (above.length === 0) throw new TypeError(`${origin}${pathname} is below the baseUrl of no member of the pool`);
    const longest = Math.max(...above.map(({ base }) => base.path.length));
    return above.filter(({ base }) => base.path.length === longest);
  }

  /** The path and query below the base URL, without the parameters that are a member's own. */
  private targetOf(url: URL, { base }: Site): string {
    const names = [...this.ownParameters, ...new URLSearchParams(base.query).keys()];
    const { pathname, search } = names.reduce((rest, name) => withParameter(rest, name, undefined), url);
    return pathname.slice(base.path.length) + search;
  }

  /** The request's credential may be that of the member which its URL names, so it goes to no other that has none. */
  private headersFor(site: Site, headers: HeaderRecord, owners: readonly Site[]): HeaderRecord {
    const hasCredential = ({ path }: Site): boolean =>
      path.authNames !== undefined || Object.keys(path.builder.ownHeaders()).some(isSecretName);
    const isShared = !this.sites.some(hasCredential) || (owners.includes(site) && !owners.some(hasCredential));
    const replaced = site.path.builder.ownHeaders();
    const isSecret = (name: string): boolean => isSecretName(name) || this.secretHeaders.includes(name);
    return without(
      headers,
      (name) => Object.hasOwn(replaced, name) || name === 'host' || (!isShared && isSecret(name)),
    );
  }
}
