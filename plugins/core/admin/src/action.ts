import { type AppAction, CaravanError } from '@caravan/sdk';

export const ACTIONS: readonly AppAction[] = [
  'install',
  'upgrade',
  'cancel',
  'rollback',
  'enable',
  'disable',
  'start',
  'stop',
];

/** Takes `install`, `"install"` or `{"action": "install"}`, in any case and with white space around. */
export function parseAction(body: string): AppAction {
  const text = body.trim();
  const word = text.startsWith('{') ? actionField(text) : text.replace(/^(["'])(.*)\1$/s, '$2');
  const action = ACTIONS.find((each) => each === word.trim().toLowerCase());
  if (action) return action;
  const message = `${JSON.stringify(word.slice(0, 40))} is not an action. Send one of ${ACTIONS.join(', ')}.`;
  throw new CaravanError('invalid', 'unknown-action', message);
}

function actionField(json: string): string {
  try {
    const { action }: { action?: unknown } = JSON.parse(json);
    if (typeof action === 'string') return action;
  } catch {
    // Refused below, like a missing field.
  }
  throw new CaravanError(
    'invalid',
    'invalid-json',
    'Invalid JSON format: send a bare word, or {"action": "<word>"}.',
  );
}
