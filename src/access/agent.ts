import type { Literal, NamedNode } from '@rdfjs/types'
import { Problem } from '../errors/problem.js'
import { escapeIri, resolveLink } from '../rdf/iri.js'
import { literal, namedNode } from '../rdf/terms.js'

/** Who a request comes from. */
export interface Agent {
  /** A token's `sub`: a name, or an IRI that may be relative to the base. */
  readonly sub: string
  readonly roles: readonly string[]
  /** Everything that the token says. */
  readonly claims?: Readonly<Record<string, unknown>>
}

/** The two values that stand for an agent in data. */
export function agentTerms({ sub }: Agent, base: string): { text: Literal; link: NamedNode } {
  return { text: literal(sub), link: namedNode(resolveLink(escapeIri(sub), base)) }
}

/** 401 where signing in might help, and else 403. */
export function accessDenied(agent: Agent | undefined, action: string): Problem {
  if (agent) return new Problem('forbidden', `You may not ${action}.`)
  return new Problem('unauthenticated', `You must be signed in to ${action}.`, {
    hint: 'Send Authorization: Bearer <token>.',
    headers: { 'WWW-Authenticate': 'Bearer' },
  })
}
