import type { Asker } from '../access/rules.js'
import { Budget } from '../errors/budget.js'
import type { Limits } from '../errors/limits.js'
import type { Logger } from '../errors/logger.js'
import type { Site } from '../routing/locate.js'
import type { Resources } from './resources-api.js'

/** What every operation runs in, whichever surface called it. */
export interface Scope extends Site, Asker {
  readonly limits: Limits
  /** Counts the bytes of the response that is being made. */
  readonly budget: Budget
  readonly logger: Logger
  /** The operator's JSON-LD context documents, by URL. */
  readonly contexts?: Readonly<Record<string, object>>
  /** The server's own code: it sees the data as stored, sets every field, and filters by any. */
  readonly trusted: boolean
  /** What hooks get, to read and write other resources. */
  readonly system: () => Resources
}

/** A scope whose reads do not count towards the response. Whether user code has run is still noted in the original. */
export function unbounded(scope: Scope): Scope {
  return {
    ...scope,
    budget: new Budget(),
    get volatile() {
      return scope.volatile
    },
    set volatile(value) {
      scope.volatile = value
    },
  }
}
