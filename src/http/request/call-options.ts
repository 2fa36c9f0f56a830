import { type CallOptions, joinScopes } from '../../engine/index.js';
import { CALLS, type Cost } from '../../limit/cost.js';
import { checkKeys, invalid, isObject } from '../../support/checks.js';
import { isThenable } from '../../support/thenable.js';
import type { HttpOptions, RequestSummary } from '../options.js';
import { defined } from '../../signals/sanitise.js';
import { HTTP_CALL_OPTIONS, type HttpCallOptions } from './options.js';

export function hasCallOptions({ callOptions, provider }: HttpOptions): boolean {
  return Boolean(callOptions ?? provider?.callOptions);
}

/**
 * A call's own options win over those of `callOptions`, and both over the provider's. The provider's scopes and parts
 * of the cost stay all the same, since they are facts about the API which a tenant's scope or a weight does not change.
 */
export function joinCallOptions(
  own: HttpCallOptions,
  request: RequestSummary,
  options: HttpOptions,
): [joined: HttpCallOptions, usersScope: CallOptions['scope']] {
  const provided = ask(options.provider?.callOptions, request);
  const chosen = { ...ask(options.callOptions, request), ...defined(own) };
  const joined = { ...provided, ...chosen };
  joined.scope = joinScopes(provided.scope, chosen.scope);
  joined.cost = joinCosts(provided.cost, chosen.cost);
  if (provided.secrets && Array.isArray(chosen.secrets)) joined.secrets = [...provided.secrets, ...chosen.secrets];
  return [joined, chosen.scope];
}

function ask(callOptions: HttpOptions['callOptions'], request: RequestSummary): HttpCallOptions {
  const answer = callOptions?.(request) ?? {};
  if (isThenable(answer)) throw invalid('The result of callOptions', 'the options themselves', answer);
  checkKeys('the result of callOptions', answer, HTTP_CALL_OPTIONS);
  return defined(answer);
}

/** The user's cost, with the provider's parts that it does not name. A cost of 0 has none. */
export function joinCosts(provided: Cost | undefined, own: Cost | undefined): Cost | undefined {
  return isObject(provided) && own ? { ...provided, ...(isObject(own) ? own : { [CALLS]: own }) } : (own ?? provided);
}
