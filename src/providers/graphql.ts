/** Comments, the starts of strings, brackets and names. */
const TOKEN = /#.*|"""|["{}()]|[_a-z]\w*/gi;
const STRING_END = /\\.|"/g;
const BLOCK_STRING_END = /\\"""|"""/g;

/** Whether a GraphQL document is sure to hold no mutation or subscription. */
export function holdsOnlyQueries(document: string | undefined = ''): boolean {
  let depth = 0;
  let hasOperation = false;
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(document); match; match = TOKEN.exec(document)) {
    const [token] = match;
    if (token === '{' || token === '(') depth++;
    else if (token === '}' || token === ')') depth--;
    else if (token[0] === '"') TOKEN.lastIndex = endOfString(document, TOKEN.lastIndex, token);
    if (depth < 0 || (depth === 0 && (token === 'mutation' || token === 'subscription'))) return false;
    hasOperation ||= token === '{';
  }
  return hasOperation && depth === 0;
}

function endOfString(document: string, from: number, quote: string): number {
  const end = quote === '"' ? STRING_END : BLOCK_STRING_END;
  end.lastIndex = from;
  for (let match = end.exec(document); match; match = end.exec(document)) if (match[0] === quote) return end.lastIndex;
  return document.length;
}
