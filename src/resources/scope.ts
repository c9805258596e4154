import type { Asker } from '../access/rules.js'
import type { Limits } from '../errors/limits.js'
import type { Logger } from '../errors/logger.js'
import type { Site } from '../routing/locate.js'
import type { Resources } from './resources-api.js'

/** What every operation runs in, whichever surface called it. */
export interface Scope extends Site, Asker {
  readonly limits: Limits
  readonly logger: Logger
  /** The operator's JSON-LD context documents, by URL. */
  readonly contexts?: Readonly<Record<string, object>>
  /** The server's own code: it sees the data as stored, sets every field, and filters by any. */
  readonly trusted: boolean
  /** What hooks get, to read and write other resources. */
  readonly system: () => Resources
}
