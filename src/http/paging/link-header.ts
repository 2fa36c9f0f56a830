import { decodeUtf8 } from '../request/headers.js';
import { httpUrl } from '../request/url.js';

/** Quoted text may hold commas and angle brackets, and a URL may hold commas. */
const LINK = /<([^<>]*)>((?:"(?:\\.|[^"\\])*"|[^,"<])*)/g;
const PARAMETER = /(?:^|;)\s*([\w*-]+)\s*=\s*(?:"((?:\\.|[^"\\])*)"|([^;]*))/g;

/** The target of the `next` relation in the `Link` header (RFC 8288) of the page at `url`. */
export function nextLink(headers: Headers, url: URL): string | undefined {
  const field = decodeUtf8(headers.get('link') ?? '');
  for (const [, target, text] of field.matchAll(LINK)) {
    // Reversed, because the first of two parameters with one name counts.
    const pairs = [...text!.matchAll(PARAMETER)].reverse();
    const parameters = new Map(pairs.map(([, name, quoted, bare]) => [name!.toLowerCase(), quoted ?? bare!.trim()]));
    const relations = parameters
      .get('rel')
      ?.toLowerCase()
      .split(/[\s']+/);
    // An anchor makes it the link of some other resource.
    const anchor = parameters.get('anchor');
    // Sentry always sends the link, and says so if there is nothing behind it.
    const hasResults = parameters.get('results')?.toLowerCase() !== 'false';
    if (relations?.includes('next') && hasResults && (!anchor || httpUrl(anchor, url)?.href === url.href))
      return target!.trim();
  }
  if (/\brel\s*=\s*"?next\b/i.test(field.replace(LINK, ''))) {
    throw new TypeError('The Link header names a next page, but not as a URL between < and >');
  }
  return undefined;
}
