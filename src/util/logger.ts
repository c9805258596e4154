// The logger that the middleware writes to, and the default one.

import { inspect } from 'node:util'

/** The part of pino's interface that Boxturtle calls. */
export interface Logger {
  warn(details: object, message: string): void
  error(details: object, message: string): void
}

export const consoleLogger: Logger = {
  warn: (_details, message) => console.warn(`boxturtle: ${message}`),
  error: (details, message) =>
    console.error(
      `boxturtle: ${message}`,
      ...('err' in details ? [describeError(details.err).stack] : []),
    ),
}

/**
 * Returns what our own logs show of an error and its causes. Its other properties stay out, since an
 * HTTP client's error has the credentials that it sent.
 */
export function describeError(error: unknown): { type: string; message: string; stack: string } {
  if (!(error instanceof Error)) {
    const message = inspect(error, { depth: 0 })
    return { type: typeof error, message, stack: message }
  }
  const chain = new Set<unknown>([error])
  for (const one of chain) if (one instanceof Error && one.cause) chain.add(one.cause)
  const stacks = Array.from(chain, (one) =>
    one instanceof Error ? (one.stack ?? one.message) : describeError(one).stack,
  )
  return { type: error.name, message: error.message, stack: stacks.join('\nCaused by: ') }
}
