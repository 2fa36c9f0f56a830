import type { HttpRequest } from '../messages.js';

/** Whether the method only reads. */
export function isSafe(method: string): boolean {
  return ['GET', 'HEAD', 'OPTIONS', 'TRACE'].includes(method);
}

export function isIdempotent(method: string): boolean {
  return isSafe(method) || method === 'PUT' || method === 'DELETE';
}

export function hasIdempotencyKey({ headers }: Pick<HttpRequest, 'headers'>): boolean {
  return Boolean(headers['idempotency-key']);
}

export function isSafeToRepeat(request: Pick<HttpRequest, 'method' | 'headers' | 'idempotent'>): boolean {
  return request.idempotent ?? (isIdempotent(request.method) || hasIdempotencyKey(request));
}
