import type { Provider } from '../http/options.js';
import { periodAround } from '../limit/periods.js';
import type { SignalSource, Signals } from '../signals/types.js';
import { at, listAt, numberAt, textAt } from './json.js';
import { ANSWER_TIMEOUT_MS, LONGEST_MODEL_NAME, estimateTokens, modelOf } from './language-models.js';
import { NO_OUTPUT_YET, statusOfError } from './model-errors.js';
import { RETRY_UNANSWERED } from './sdk-retries.js';

const PROMPT_KEYS = [
  'contents',
  'content',
  'requests',
  'systemInstruction',
  'system_instruction',
  'tools',
  'messages',
  'input',
];
/** Those that Google's SDK retries. */
const RETRIED_STATUSES = [408, 500, 502, 503, 504];

/**
 * The Gemini API, also on Vertex AI. Each model, which the path names, is a scope under its own name. A request's cost
 * has the part `tokens`, which counts its input.
 */
export const gemini: Provider = {
  callOptions(request) {
    const [, model, action] = /\/(?:models|tunedModels)\/([^/:]+)(?::|%3A)(\w+)/i.exec(request.url.pathname) ?? [];
    // Counting tokens has a limit of its own.
    if (action === 'countTokens') return undefined;
    const scope =
      model?.slice(0, LONGEST_MODEL_NAME) ??
      modelOf(request) ??
      textAt(request.json, 'agent')?.slice(0, LONGEST_MODEL_NAME);
    return scope === undefined ? undefined : { scope, cost: { tokens: estimateTokens(request.json, PROMPT_KEYS, 4) } };
  },
  actualCost({ method, body }) {
    const interaction = at(body, 'interaction') ?? body;
    const tokens =
      numberAt(body, 'usageMetadata', 'promptTokenCount') ?? numberAt(interaction, 'usage', 'total_input_tokens');
    // A stored interaction that is read again shows its usage too.
    return tokens === undefined || method === 'GET' ? undefined : { tokens };
  },
  statusOfEvent(event) {
    const opens = /^interaction\.(?:created|status_update)$/.test(textAt(event, 'event_type') ?? '');
    return statusOfError(at(event, 'error') ?? at(event, '0', 'error')) ?? (opens ? NO_OUTPUT_YET : undefined);
  },
  timeout: ANSWER_TIMEOUT_MS,
  retry: RETRY_UNANSWERED,
  signals: [({ status }) => (RETRIED_STATUSES.includes(status) ? { shouldRetry: true } : undefined), spentDay],
};

/** A daily quota comes back at midnight Pacific time, although its refusal names a `retryDelay` of seconds. */
function spentDay({ status, body, now }: SignalSource): Signals | undefined {
  if (status !== 429) return undefined;
  // A streaming endpoint puts its error in a list.
  const details = listAt(Array.isArray(body) ? body[0] : body, 'error', 'details');
  const violations = details.flatMap((detail) => listAt(detail, 'violations'));
  if (!violations.some((violation) => /per[ _-]?day/i.test(textAt(violation, 'quotaId') ?? ''))) return undefined;
  const [, midnight] = periodAround(now, 'day', 'America/Los_Angeles');
  return { retryAfterMs: midnight - now, scope: 'route' };
}
