import type { Provider } from '../http/options.js';
import type { Quota } from '../signals/types.js';
import { at, numberAt, textAt } from './json.js';
import { ANSWER_TIMEOUT_MS, USUAL_OUTPUT_TOKENS, estimateTokens, modelOf } from './language-models.js';
import { NO_OUTPUT_YET, statusOfError } from './model-errors.js';
import { RETRY_UNANSWERED, retryLikeSdk } from './sdk-retries.js';

const PROMPT_KEYS = ['messages', 'input', 'instructions', 'prompt', 'tools', 'functions', 'response_format', 'text'];
const OUTPUT_KEYS = ['max_tokens', 'max_completion_tokens', 'max_output_tokens'];
const SECONDS_PER_DAY = 86_400;
/** The events of the Responses API that announce output, and hold none. */
const OPENING_EVENT =
  /^(?:keepalive|ping|response\.(?:created|queued|in_progress|(?:content|reasoning_summary)_part\.added))$/;

/**
 * The OpenAI API. Each model is a scope under its own name. The part `tokens` of a request's cost is what OpenAI's limiter
 * charges, and `inputTokens` and `outputTokens` are the usage, for budgets.
 */
export const openai: Provider = {
  callOptions(request) {
    const { json } = request;
    if (json === undefined) return { scope: modelOf(request) };
    const inputTokens = estimateTokens(json, PROMPT_KEYS, 4);
    const mostOutput = Math.max(...OUTPUT_KEYS.map((key) => numberAt(json, key) ?? 0)) * (numberAt(json, 'n') ?? 1);
    // The limiter charges this on arrival, and gives nothing back.
    const tokens = Math.max(inputTokens, mostOutput);
    const outputTokens = Math.min(mostOutput || Infinity, USUAL_OUTPUT_TOKENS);
    return { scope: modelOf(request), cost: { tokens, inputTokens, outputTokens } };
  },
  actualCost({ method, body }) {
    const usage = at(body, 'usage') ?? at(body, 'response', 'usage');
    const inputTokens = numberAt(usage, 'prompt_tokens') ?? numberAt(usage, 'input_tokens');
    const outputTokens = numberAt(usage, 'completion_tokens') ?? numberAt(usage, 'output_tokens') ?? 0;
    // A stored answer that is read again shows its usage too.
    return inputTokens === undefined || method === 'GET' ? undefined : { inputTokens, outputTokens };
  },
  statusOfEvent(event) {
    const type = textAt(event, 'type') ?? '';
    const error = at(event, 'error') ?? at(event, 'response', 'error') ?? at(event, 'choices', '0', 'error');
    const failure = error ?? ((type === 'error' || type === 'response.failed') && event);
    return statusOfError(failure) ?? (comesBeforeOutput(event, type) ? NO_OUTPUT_YET : undefined);
  },
  timeout: ANSWER_TIMEOUT_MS,
  retry: RETRY_UNANSWERED,
  signals: [retryLikeSdk, ({ quotas = [] }) => ({ quotas: quotas.map(asBucket) })],
};

function comesBeforeOutput(event: unknown, type: string): boolean {
  // Any other item is a tool's, which may have run.
  if (type === 'response.output_item.added') return /^(?:message|reasoning)$/.test(textAt(event, 'item', 'type') ?? '');
  const choices = at(event, 'choices');
  return Array.isArray(choices) ? choices.every(isBlank) : OPENING_EVENT.test(type);
}

/** A chat's first chunk has only the role. */
function isBlank(choice: unknown): boolean {
  const delta = Object.entries(at(choice, 'delta') ?? {});
  return !at(choice, 'finish_reason') && !at(choice, 'text') && delta.every(([key, value]) => key === 'role' || !value);
}

/** The same headers report a minute's limit or a day's. The reset is the time until the bucket is full, and tells which. */
function asBucket(quota: Quota): Quota {
  const { limit = 0, remaining = 0, resetMs = 0 } = quota;
  const secondsToFill = (resetMs / 1000) * (limit / Math.max(1, limit - remaining));
  return { ...quota, refillPerSecond: limit / (secondsToFill > 3600 ? SECONDS_PER_DAY : 60) };
}
