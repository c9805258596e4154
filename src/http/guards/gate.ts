// The guards that a request passes once it is known to be ours: CORS, the rate limit and the token.

import type { Request, Response } from 'express'
import type { Agent } from '../../access/agent.js'
import type { Settings } from '../settings.js'
import { authenticate, markAuthenticated } from './authentication.js'
import { applyCors } from './cors.js'

/**
 * The guards of one request. They refuse nothing and set no header until it is admitted, since it
 * may be meant for the app's own routes.
 */
export class Gate {
  #identity: Promise<Agent | undefined> | undefined
  #agent: Agent | undefined
  #refusal: { readonly error: unknown } | undefined
  #isClientAdmitted = false
  #isAgentAdmitted = false

  constructor(
    private readonly req: Request,
    private readonly res: Response,
    private readonly settings: Settings,
  ) {}

  /** Resolves to the agent. Bad credentials count as none until `admit` refuses them. */
  identify(): Promise<Agent | undefined> {
    return (this.#identity ??= authenticate(this.req, this.settings).then(
      (agent) => (this.#agent = agent),
      (error: unknown) => void (this.#refusal = { error }),
    ))
  }

  /** Applies CORS and the rate limit, once. Returns false if it has answered a preflight. */
  admitClient(): boolean {
    if (this.#isClientAdmitted) return true
    this.#isClientAdmitted = true
    const { req, res, settings } = this
    res.setHeader('X-Content-Type-Options', 'nosniff')
    if (settings.cors && applyCors(req, res, settings.cors)) return false
    settings.rateLimit?.count(req.ip)
    return true
  }

  /** As `admitClient`, and throws for bad credentials too. */
  admit(): boolean {
    if (!this.admitClient()) return false
    if (this.#isAgentAdmitted || !this.#identity) return true
    this.#isAgentAdmitted = true
    markAuthenticated(this.req, this.res, this.#agent)
    if (this.#refusal) throw this.#refusal.error
    return true
  }
}
