import { messageOf } from '../units/input-error.js';

/** Kafka's name for an error, wherever kafkajs has wrapped it. */
export function errorType(error: unknown): string | undefined {
  if (!(error instanceof Error)) return undefined;
  if ('type' in error && typeof error.type === 'string') return error.type;
  return errorType('errors' in error && Array.isArray(error.errors) ? error.errors[0] : error.cause);
}

/** Whether the broker has turned these credentials down or denied a right, which no retry will change. */
export function isAccessDenied(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  // kafkajs also says "authentication failed" of a connection that broke during the exchange.
  const refused =
    error.name === 'KafkaJSSASLAuthenticationError' &&
    /invalid (username|credentials)|not support/i.test(error.message);
  const denied = /^(\w+_AUTHORIZATION_FAILED|UNSUPPORTED_SASL_MECHANISM)$/.test(errorType(error) ?? '');
  return refused || denied || isAccessDenied(error.cause);
}

/** Kafka does not say which right is lacking, or on what. `needs` has those that the failed step takes. */
export function explainDenial(error: unknown, needs: { topic: string; group?: string }): Error {
  const right = { TOPIC_AUTHORIZATION_FAILED: needs.topic, GROUP_AUTHORIZATION_FAILED: needs.group }[
    errorType(error) ?? ''
  ];
  if (error instanceof Error && (right === undefined || error instanceof RightDenied)) return error;
  return new RightDenied(`not authorized; grant this user ${right ?? messageOf(error)}`, { cause: error });
}

class RightDenied extends Error {}
