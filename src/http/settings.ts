// What the HTTP layer needs of the options, once `server/options.ts` has checked and completed
// them.

import type { Request } from 'express'
import type { Agent } from '../access/agent.js'
import type { Tokens } from '../access/tokens.js'
import type { ContextSettings } from '../operations/create-context.js'
import type { RateLimit } from './guards/rate-limit.js'
import type { Formats } from './negotiation.js'

/** The settings of one middleware. They are the same for every request. */
export interface Settings extends ContextSettings {
  /** The fixed base. Without it, each request supplies its own. */
  readonly baseIri: string | undefined
  readonly formats: Formats
  /** Verifies bearer tokens, if there is a key. */
  readonly tokens: Tokens | undefined
  /** The app's own way to name an agent, in place of `tokens`. */
  readonly authenticate:
    ((req: Request) => Named | undefined | Promise<Named | undefined>) | undefined
  /** The places other than the Authorization header where a request may carry a token. */
  readonly tokenSources: readonly ((req: Request) => string | undefined)[]
  readonly cors: readonly string[] | undefined
  readonly rateLimit: RateLimit | undefined
  /**
   * Whether the app's loader or middleware sees each request first. Nothing may then reach a
   * resource around it.
   */
  readonly hasUserRouting: boolean
}

/** An agent as the app names it: only `sub` is required. */
export type Named = Pick<Agent, 'sub'> & Partial<Agent>
