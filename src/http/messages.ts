import { type CallOptions, type CallSettings, type Submission, type RetryPolicy, type Run } from '../engine/index.js';
import type { Verdict } from '../signals/verdict.js';
import type { HttpOptions } from './options.js';
import type { Redactor } from './auth/redactor.js';
import type { ParseMode } from './response/body.js';
import type { Route } from './request/routes.js';
import type { HeaderRecord } from './request/headers.js';

/** What makes a request that of a batch. Its query and body are made when its slot fires. */
export interface Bulk {
  hold(call: Submission): void;
  content(run: Run): Pick<HttpRequest, 'url' | 'headers' | 'body' | 'isReplayable'>;
  /** These two are as in `Gathering`. */
  readonly hasShrunk: boolean;
  fix(): void;
  /** Sees the body of a success before the learner does. */
  inspect(reply: Reply, run: Run): void;
  /** Whether a refusal has served some keys all the same. */
  isPartial(reply: Reply): boolean;
  /** If some keys are to go again, settles the others, and gives the delay. */
  sortOut(values: unknown, run: Run): number | undefined;
}

/** What another client has got for a request. */
export interface ClientAnswer extends Pick<Reply, 'status' | 'headers' | 'body' | 'wasRedirected'> {
  /** A body that nobody has read, to be let go if the request goes again. */
  readonly stream?: unknown;
  /** Gives the call's result, or throws its error, if this attempt is the last. */
  outcome(): unknown;
}

/** Sends a request in place of the handler's transport. */
export interface Client {
  send(run: Run): Promise<ClientAnswer>;
  /** What an error shows of a request that got no answer. With `invalid`, it is no fault of the network. */
  judge(error: unknown): 'unsent' | 'unanswered' | 'invalid';
}

/** A checked request, from which every attempt is made. */
export interface HttpRequest {
  readonly method: string;
  readonly url: URL;
  /** The path below the base URL, which route patterns match. */
  readonly path: string;
  /** Credentials that neither `auth` nor the name of a header or parameter points out. */
  readonly secrets: readonly string[];
  /** Whether it goes to the base URL's origin. */
  readonly isOwn: boolean;
  readonly headers: HeaderRecord;
  /** The handler's headers, which must not leave the origin. Those of the call outrank them. */
  readonly ownHeaders: HeaderRecord;
  /** A promise while the body of a `Request` object is being read. */
  readonly body: RequestInit['body'] | Promise<ArrayBuffer>;
  readonly isReplayable: boolean;
  /** The caller's word on whether it is safe to repeat, which outranks its method. */
  readonly idempotent: boolean | undefined;
  /** The rest of what `fetch` takes. */
  readonly init: RequestInit;
  /** A `Request` whose private state, such as a proxy, only the platform's `fetch` can read. */
  readonly source?: Request | undefined;
  /** The redirects that have led to this request. Of those that asked for a wait, only the first. */
  readonly redirects: readonly Pick<Reply, 'status' | 'headers'>[];
  /** The waits that redirects have asked for, added up. */
  readonly polledMs: number;
  /** The origin of the call's first request. */
  readonly firstOrigin: string;
  /** The call's own options, which outrank those of `callOptions` at every hop. */
  readonly own: Pick<CallOptions, 'scope' | 'cost' | 'sequence'>;
  /** That of the pool which has made the call. */
  readonly addedScope: CallOptions['scope'];
  /** Whether another origin has had a say in the URL. Such a request carries nothing of the handler's. */
  readonly isUntrusted: boolean;
  /** The cache's ETag, and the URL for which it holds. */
  readonly validator?: { readonly url: string; readonly etag: string } | undefined;
  readonly parse: ParseMode;
  readonly parseJson: HttpOptions['parseJson'];
  readonly settings: CallSettings;
  /** Set while `callOptions` waits for the body of a `Request` object. Gives the request as it then is. */
  readonly withBody: (() => Promise<HttpRequest>) | undefined;
  readonly holdUntil: HttpOptions['holdUntil'];
  readonly retry: RetryPolicy;
  readonly usesAuth: boolean;
  /** Set for the cache, whose replies come from no attempt but may still repeat the credential. */
  readonly currentCredential?: () => string | undefined;
  readonly usesCache: boolean;
  readonly actualCost: HttpOptions['actualCost'];
  readonly statusOfEvent: HttpOptions['statusOfEvent'];
  readonly routes: readonly Route[];
  /** Who counts it: an origin, or a Riot route. */
  readonly server: string;
  /** Set if the handler's limits apply per server. */
  readonly root?: string;
  readonly bulk?: Bulk | undefined;
  /** Set if the user's own client sends it. */
  readonly client?: Client;
  /** Turns the last reply into the call's result, or throws its error. */
  readonly finish: (reply: Reply) => unknown;
}

/** What is really sent: the request's own URL and headers, with the credential if there is one. */
export interface Outgoing extends Pick<HttpRequest, 'url' | 'ownHeaders'> {
  /** The key or token that the authenticator added, and the header or the query parameter that carries it. */
  readonly credential?: { readonly secret: string; readonly header?: string; readonly parameter?: string };
}

/** An answer. Each stage on its way back gives a copy with what it has found out. */
export interface Reply {
  readonly request: HttpRequest;
  readonly outgoing: Outgoing;
  /** Where the answer came from, after redirects. */
  readonly url: URL;
  /** Whether a redirect led to another origin on the way. */
  readonly hasLeftOrigin: boolean;
  /** Whether the platform followed a redirect, so the server may have acted whatever this answer says. */
  readonly wasRedirected: boolean;
  readonly status: number;
  readonly headers: Headers;
  /** Absent from the cache's replies. Of a client's, it has only the body. */
  readonly response?: Response;
  readonly outcome?: ClientAnswer['outcome'];
  /** Knows the credentials that the request carried. */
  readonly redactor: () => Redactor;
  readonly body: unknown;
  readonly bytes?: Uint8Array;
  /** The text of a failure, without credentials. */
  readonly text?: string | undefined;
  /** Set if the status is a redirect that is ours to follow. */
  readonly location?: string | undefined;
  /** Set if the server turned the request away for its rate. */
  readonly refusal?: {
    /** The server's wait, or else the handler's own. */
    readonly waitMs: number;
  };
  /** Absent from the cache's replies. */
  readonly verdict?: Verdict;
}

/** Whether the platform followed a redirect to another origin, whose answer says nothing of the one that was asked. */
export function isFromElsewhere({ url, request }: Reply): boolean {
  return url.origin !== request.url.origin;
}
