// What an access decision needs to know about a request.

import type { RequestRecord } from '../stores/recording.js'
import type { ApiInstance } from '../stores/resources.js'
import type { Agent } from './agent.js'

/** Who asks, of which API. An `OperationContext` is one of these. */
export interface AccessContext extends ApiInstance {
  /** Undefined for an anonymous request. */
  readonly agent: Agent | undefined
  /**
   * Whether the server's own code asks. It passes every rule, sees the data as stored and may
   * filter by any field.
   */
  readonly trusted: boolean
  readonly record: RequestRecord
}
