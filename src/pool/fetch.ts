import { compose } from '../future/compose.js';
import type { Future } from '../future/future.js';
import { isSecretName } from '../http/auth/secrets.js';
import type { ThrottledHttpHandler } from '../http/handler.js';
import type { RequestPath } from '../http/request-path.js';
import { isPending } from '../http/request/body.js';
import { type FetchArguments, type FetchOptions, readFetchArguments } from '../http/request/fetch-arguments.js';
import { without } from '../http/request/headers.js';
import { closeUpload } from '../http/request/upload.js';
import { type Base, toUrl, withParameter } from '../http/request/url.js';
import type { PoolCallOptions } from './options.js';
import { Order } from './order.js';
import type { Router } from './router.js';

/** Parameters that carry a credential. Others that end in "token" or "key" are more often a cursor or a record's. */
const CREDENTIAL_PARAMETER =
  /^((api|access|app|auth|client|subscription)?[-_]?(key|token|secret)|password|sig(nature)?)$/i;
/** Headers that say which account pays, as `OpenAI-Organization` does. */
const ACCOUNT_HEADER = /-(organi[sz]ation|project)(-id)?$/;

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

  constructor(
    private readonly router: Router,
    private readonly spillAfter: number,
  ) {
    const { members } = router;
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
  send(input: string | URL | Request, init: (FetchOptions & PoolCallOptions) | undefined): Future<unknown> {
    for (const { path } of this.sites) {
      const passed = path.sender.passOn(input, init as RequestInit);
      if (passed) return passed as Future<Response>;
    }
    const { init: rest, ...request } = readFetchArguments(input, init);
    const { spillAfter, affinity, ...own } = rest as RequestInit & PoolCallOptions;
    const submit = (body: FetchArguments['body']): Future<unknown> =>
      this.submit({ ...request, body, init: own }, { spillAfter, affinity });
    const { body } = request;
    // A member's `callOptions` need the body to say which scopes the request passes.
    return isPending(body)
      ? compose(this.router.engine.drains, async (step) => step(submit(await body)))
      : submit(body);
  }

  private submit(
    { url, method, headers, body, init, call }: FetchArguments,
    options: PoolCallOptions,
  ): Future<unknown> {
    const whole = toUrl(undefined, url);
    const owners = this.ownersOf(whole);
    const { signal, priority, maxWait, failFast, replace, ...rest } = call;
    const make = (_member: unknown, index: number): Future<Response> => {
      const site = this.sites.find((it) => it.index === index)!;
      const isShared = this.sharesCredential(site, owners);
      const isSameAccount = isShared || (owners.length === 1 && owners[0] === site);
      const isForeign = (name: string): boolean =>
        (!isShared && (isSecretName(name) || this.secretHeaders.includes(name))) ||
        (!isSameAccount && ACCOUNT_HEADER.test(name));
      const replaced = site.path.builder.ownHeaders();
      return site.handler.fetch(this.targetOf(whole, owners[0]!, isSameAccount), {
        ...init,
        ...rest,
        method,
        headers: without(headers, (name) => Object.hasOwn(replaced, name) || name === 'host' || isForeign(name)),
        body: body as RequestInit['body'],
      });
    };
    const inPool = { signal, priority, maxWait, failFast, replace, ...options };
    // A member closes the upload of a call that it has had, but this one may end before that.
    return this.router.submit(new Order(make, inPool, this.spillAfter, this.skipped, () => closeUpload(body)));
  }

  /** Those whose base URL is the longest that the URL is below. */
  private ownersOf({ origin, pathname }: URL): Site[] {
    const above = this.sites.filter(({ base }) => base.origin === origin && `${pathname}/`.startsWith(`${base.path}/`));
    if (above.length === 0) throw new TypeError(`The URL on ${origin} is below the baseUrl of no member of the pool`);
    const longest = Math.max(...above.map(({ base }) => base.path.length));
    return above.filter(({ base }) => base.path.length === longest);
  }

  /** The path and query below the base URL, without the parameters that are a member's own. */
  private targetOf(url: URL, { base }: Site, isSameAccount: boolean): string {
    const credentials = isSameAccount
      ? []
      : [...url.searchParams.keys()].filter((name) => CREDENTIAL_PARAMETER.test(name));
    const names = [...this.ownParameters, ...new URLSearchParams(base.query).keys(), ...credentials];
    const { pathname, search } = names.reduce((rest, name) => withParameter(rest, name, undefined), url);
    return pathname.slice(base.path.length) + search;
  }

  /** The request's credential may be that of the member which its URL names, so it goes to no other, unless none has its own. */
  private sharesCredential(site: Site, owners: readonly Site[]): boolean {
    const hasCredential = ({ path }: Site): boolean =>
      path.authNames !== undefined || Object.keys(path.builder.ownHeaders()).some(isSecretName);
    return !this.sites.some(hasCredential) || (owners.includes(site) && !owners.some(hasCredential));
  }
}
