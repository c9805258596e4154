// Logs query parameters that have no effect.

import { quote } from '../../errors/wording.js'
import type { HttpContext } from '../../http/http-context.js'
import type { Settings } from '../../http/settings.js'

/** Clients choose the names, so only this many are ever logged. */
const MAX_NAMES = 100

const logged = new WeakMap<Settings, Set<string>>()

/**
 * Logs, once for each name, the query parameters of a built-in write, which reads none. They are
 * not refused, since the app may read them.
 */
export function logUnreadParameters({ settings, method }: HttpContext, query: string): void {
  const names = logged.get(settings) ?? new Set<string>()
  logged.set(settings, names)
  for (const name of new URLSearchParams(query).keys()) {
    if (names.has(name) || names.size >= MAX_NAMES) continue
    names.add(name)
    settings.logger.warn(
      {},
      `A ${method} came with the query parameter ${quote(name)}, which no built-in write reads.`,
    )
  }
}
