import { invalid } from '../../support/checks.js';
import { fingerprintOf } from '../../support/fingerprint.js';
import type { CountState } from './counting.js';

/** Starts a saved place, so that a later form can be told from this one. */
const FORM = 'p1';

/** Where a walk goes on, as plain data without a credential. */
export type Place =
  | { readonly link: SavedLink; readonly hasLeft: boolean; readonly hasLinkHeader: boolean }
  /** As JSON, which keeps long numbers. */
  | { readonly cursor: string }
  | { readonly counter: number; readonly count: CountState };

export interface SavedLink {
  /** It has no origin and path if those are the first request's. */
  readonly url: string;
  /** The parameters that held a credential, and are taken from the first request. */
  readonly dropped: readonly string[];
}

/** @param request - Tells the walk's request from others. */
export function toText(place: Place, request: string): string {
  // `btoa` takes only Latin-1.
  const json = JSON.stringify(place).replace(/[^ -~]/g, (it) => `\\u${it.charCodeAt(0).toString(16).padStart(4, '0')}`);
  const text = `${FORM}.${markOf(request)}.${btoa(json).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '')}`;
  return `${text}.${markOf(text)}`;
}

/** @throws TypeError if the text is damaged, or belongs to another request. */
export function fromText(text: string, request: string): Place {
  if (typeof text !== 'string') throw invalid('from', 'the next of a page', text);
  const [form, owner, data = '', check, ...more] = text.trim().split('.');
  if (form !== FORM || check !== markOf(`${form}.${owner}.${data}`) || more.length > 0)
    throw new TypeError('from is damaged, or is not the next of a page. Leave it out to start anew');
  if (owner !== markOf(request))
    throw new TypeError(
      'from belongs to another request: the URL, body, scope or kind of paging differs. Leave it out to start anew',
    );
  return JSON.parse(atob(data.replaceAll('-', '+').replaceAll('_', '/'))) as Place;
}

function markOf(text: string): string {
  return fingerprintOf(text).toString(36);
}
