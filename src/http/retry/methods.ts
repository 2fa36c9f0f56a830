/** What decides whether a request may be sent twice. */
interface Repeatable {
  readonly method: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly idempotent: boolean | undefined;
}

/** Whether the method only reads. */
export function isSafe(method: string): boolean {
  return ['GET', 'HEAD', 'OPTIONS', 'TRACE', 'QUERY', 'PROPFIND', 'REPORT', 'SEARCH'].includes(method);
}

export function isIdempotent(method: string): boolean {
  return isSafe(method) || method === 'PUT' || method === 'DELETE';
}

export function hasIdempotencyKey({ headers }: Pick<Repeatable, 'headers'>): boolean {
  return Boolean(headers['idempotency-key']);
}

export function isSafeToRepeat(request: Repeatable): boolean {
  return request.idempotent ?? (isIdempotent(request.method) || hasIdempotencyKey(request));
}
