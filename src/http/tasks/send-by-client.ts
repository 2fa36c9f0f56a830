import { type Attempt, type AttemptResult, untilAborted } from '../attempt.js';
import { redactorOf } from '../auth/secrets.js';
import type { Client, ClientAnswer, Reply } from '../messages.js';
import { isOk } from '../response/failure.js';

/** As `send`, for a request that the user's own client makes. */
export async function sendByClient(attempt: Attempt, client: Client): Promise<AttemptResult> {
  const { request, outgoing, listener, run } = attempt;
  let answer: ClientAnswer;
  try {
    answer = await untilAborted(run, client.send(run));
  } catch (error) {
    const kind = client.judge(error);
    return kind === 'invalid' ? { kind, error } : { kind: 'unanswered', error, isUnsent: kind === 'unsent' };
  }
  const { stream, ...said } = answer;
  run.arrived(isOk(answer) && !answer.wasRedirected ? listener.succeeding(answer.headers) : 0);
  const redactor: Reply['redactor'] = () => redactorOf(attempt);
  const response = stream ? ({ body: stream } as Response) : undefined;
  const body = isOk(answer) ? answer.body : redactor().data(answer.body);
  return {
    kind: 'answered',
    reply: {
      ...said,
      body,
      request,
      outgoing,
      url: request.url,
      hasLeftOrigin: false,
      redactor,
      ...(response && { response }),
    },
  };
}
