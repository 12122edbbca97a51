/** A fault that trying again cannot cure. The process stops. */
export class FatalError extends Error {}

/** Kafka, Redis or a link's state cannot be had just now; the same request may succeed later. */
export class Unavailable extends Error {}
