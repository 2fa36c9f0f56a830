import { checkKeys, invalid, isObject } from '../support/checks.js';
import { type RetryOptions, askWhen, checkOptions, lookUpScope } from '../engine/index.js';
import { HTTP_OPTIONS, type HttpOptions, type Provider } from './options.js';
import { joinCosts } from './request/call-options.js';
import { toHeaderRecord } from './request/headers.js';
import { defined } from '../signals/sanitise.js';

/** Lays the user's options over their provider's. `callOptions` and `timeout` stay apart, and are joined for each request. */
export function withProvider(own: HttpOptions): HttpOptions {
  const { provider } = own;
  if (provider === undefined) return own;
  if (!isObject(provider))
    throw invalid('provider', 'an object, such as one from throttled-api-handler/providers', provider);
  checkKeys(
    'provider',
    provider,
    HTTP_OPTIONS.filter((key) => key !== 'provider'),
  );
  checkOptions(provider);
  return { ...provider, ...defined(own), ...joined(provider, own), callOptions: own.callOptions, timeout: own.timeout };
}

/** The options of which both may have a part. Anything malformed is left for the usual checks to name. */
function joined(provider: Provider, own: HttpOptions): HttpOptions {
  const { scopes, signals, routes, retry, headers, actualCost } = provider;
  const result: HttpOptions = {};
  if (scopes && own.scopes) result.scopes = (key) => lookUpScope(own.scopes, key) ?? lookUpScope(scopes, key);
  if (Array.isArray(signals) && Array.isArray(own.signals)) result.signals = [...own.signals, ...signals];
  if (isRecord(routes) && isRecord(own.routes)) result.routes = { ...routes, ...own.routes };
  if (isRecord(retry) && own.retry === true) result.retry = retry;
  if (isRecord(retry) && isRecord(own.retry)) result.retry = joinedRetry(retry, own.retry);
  if (headers && own.headers) result.headers = { ...toHeaderRecord(headers), ...toHeaderRecord(own.headers) };
  if (actualCost && typeof own.actualCost === 'function')
    result.actualCost = (response) => joinCosts(actualCost(response), own.actualCost!(response));
  return result;
}

function joinedRetry(provided: RetryOptions, own: RetryOptions): RetryOptions {
  const retry = { ...provided, ...defined(own) };
  if (!provided.when || typeof own.when !== 'function') return retry;
  return { ...retry, when: (error) => askWhen(own, error) ?? provided.when!(error) };
}

function isRecord<T>(value: T): value is T & object {
  return isObject(value) && !(Symbol.iterator in value);
}
