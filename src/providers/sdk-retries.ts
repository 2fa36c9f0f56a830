import type { Provider } from '../http/options.js';
import { isLasting } from '../signals/network.js';
import type { SignalReader } from '../signals/types.js';
import { textAt } from './json.js';

/** The failures that the SDKs of OpenAI, Anthropic and Stripe retry, whatever the method. */
export const retryLikeSdk: SignalReader = ({ status }) =>
  status === 408 || status === 409 || status >= 500 ? { shouldRetry: true } : undefined;

/** SDKs of language models also repeat a request that got no answer, which at worst is paid for twice. */
export const RETRY_UNANSWERED: Provider['retry'] = {
  when: (error) =>
    (/^(?:TypeError|FetchError|TimeoutError)$/.test(textAt(error, 'name') ?? '') && !isLasting(error)) || undefined,
};
