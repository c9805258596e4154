// The agent of a request, and the error for one who is refused.

import type { Literal, NamedNode } from '@rdfjs/types'
import { Problem } from '../errors/problem.js'
import { resolveReference } from '../model/addresses.js'
import type { Model } from '../model/model.js'
import { escapeIri } from '../rdf/iri.js'
import { literal, namedNode } from '../rdf/terms.js'

/** Who a request comes from. */
export interface Agent {
  /** A token's `sub`: a name, or an IRI that may be relative to the base. */
  readonly sub: string
  readonly roles: readonly string[]
  /** Everything that the token says. */
  readonly claims?: Readonly<Record<string, unknown>>
}

/** Returns the two terms by which data may name an agent: its `sub` as text, and as an IRI. */
export function agentTerms({ sub }: Agent, model: Model): { text: Literal; link: NamedNode } {
  return { text: literal(sub), link: namedNode(resolveReference(model, escapeIri(sub))) }
}

/**
 * Returns 401 for an anonymous request, and 403 for an agent. `action` completes "You may not …".
 */
export function accessDenied(agent: Agent | undefined, action: string): Problem {
  if (agent) return new Problem('forbidden', `You may not ${action}.`)
  return new Problem('unauthenticated', `You must be signed in to ${action}.`, {
    hint: 'Send Authorization: Bearer <token>.',
    headers: { 'WWW-Authenticate': 'Bearer' },
  })
}
