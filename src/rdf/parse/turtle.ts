// Parses Turtle, TriG, N-Triples and N-Quads with N3.js, within limits.

import { EventEmitter } from 'node:events'
import type { DataFactory, Quad, Term } from '@rdfjs/types'
import { Parser } from 'n3'
import {
  checkExpansion,
  FILE_LIMITS,
  limitExceeded,
  sizeOf,
  type Limits,
} from '../../errors/limits.js'
import { messageOf, Problem, type Position } from '../../errors/problem.js'
import { blankScope, factory } from '../terms.js'

export type TurtleSyntax = 'Turtle' | 'TriG' | 'N-Triples' | 'N-Quads'

export interface TurtleOptions {
  readonly syntax: TurtleSyntax
  /** Without one, relative IRIs stay relative. */
  readonly base?: string
  readonly limits?: Limits
  readonly onPrefix?: (prefix: string, namespace: string) => void
  readonly onTerm?: (term: Term, position: Position) => void
}

interface Token {
  readonly type?: string
  readonly line: number
  readonly start?: number
}

const NESTING: Record<string, number> = {
  '[': 1,
  '(': 1,
  '<<': 1,
  '<<(': 1,
  '{|': 1,
  ']': -1,
  ')': -1,
  '>>': -1,
  ')>>': -1,
  '|}': -1,
}

/** Parses Turtle or one of its relatives. Its blank nodes are fresh. */
export function parseTurtle(text: string, options: TurtleOptions): Quad[] {
  const { syntax, base, limits = FILE_LIMITS, onPrefix, onTerm } = options
  const quads: Quad[] = []
  let token: Token = { line: 1 }
  let quoted: Token = token
  let [depth, size] = [0, 0]
  // N3 makes a literal only at the token after its text, so its position is that of the last quoted
  // token.
  const terms = termFactory(
    blankScope(),
    onTerm && ((term) => onTerm(term, positionOf(term.termType === 'Literal' ? quoted : token))),
  )
  const parser = new Parser({ format: syntax, baseIRI: base, factory: terms })
  if (base === undefined) keepRelativeIris(parser)

  // Feed the text as events. N3 then reports each triple at once, and a limit can stop it before
  // the memory is spent.
  const feed = new EventEmitter()
  const observers = {
    onToken(next: Token): void {
      token = next
      if (next.type === 'literal') quoted = next
      depth += NESTING[next.type ?? ''] ?? 0
      if (depth > limits.nesting) throw limitExceeded(limits, 'nesting')
    },
    onQuad(error: Error | null, quad: Quad | null): void {
      if (error) throw syntaxProblem(error, syntax)
      if (!quad) return
      if (quads.push(checkQuad(quad)) > limits.triples) throw limitExceeded(limits, 'triples')
      checkExpansion(limits, (size += sizeOf(quad)))
    },
    onPrefix: (prefix: string, namespace: Term) => onPrefix?.(prefix, namespace.value),
  }
  parser.parse(feed, observers as never)
  feed.emit('data', `${text}\n`)
  feed.emit('end')
  return quads
}

/**
 * Patches a parser to leave relative IRIs alone. With no base, N3 turns </x> into <undefined/x>,
 * and <../y> into </y>.
 */
function keepRelativeIris(parser: Parser): void {
  const internals = parser as unknown as {
    _base: string
    _resolveRelativeIRI(iri: string): unknown
  }
  const resolve = internals._resolveRelativeIRI.bind(parser)
  internals._resolveRelativeIRI = (iri) => {
    const resolved = resolve(iri)
    return internals._base || resolved === null ? resolved : iri
  }
}

export function termFactory(
  blankNode: (label?: string) => Term,
  see?: (term: Term) => void,
): DataFactory {
  const seen = (term: Term): Term => {
    see?.(term)
    return term
  }
  return Object.assign(Object.create(factory) as DataFactory, {
    blankNode: (label?: string) => seen(blankNode(label)),
    namedNode: (iri: string) => seen(factory.namedNode(iri)),
    literal: (...parts: Parameters<DataFactory['literal']>) => seen(factory.literal(...parts)),
  })
}

/**
 * Refuses triple terms and base directions, from RDF 1.2, since stores would silently keep
 * something else.
 */
export function checkQuad(quad: Quad): Quad {
  const { subject, object } = quad
  if (subject.termType === 'Quad' || object.termType === 'Quad') {
    throw new Problem('malformed-body', 'Triple terms (<< … >>) are not supported.')
  }
  if (object.termType === 'Literal' && object.direction) {
    throw new Problem('malformed-body', 'Literals with a base direction are not supported.')
  }
  return quad
}

export function syntaxProblem(error: unknown, syntax: TurtleSyntax): Problem {
  const { context } = error as { context?: Token & { token?: Token } }
  // N3 names the last value by a property that only its own terms have.
  const message = messageOf(error).replace(
    'Expected punctuation to follow "undefined"',
    'A value is not followed by ".", ";" or ","',
  )
  return new Problem('malformed-body', `Invalid ${syntax}: ${message}`, {
    position: context && positionOf(context.token ?? context),
    hint: hintFor(message),
  })
}

function hintFor(message: string): string {
  const prefix = /^Undefined prefix "(.*?)"/.exec(message)?.[1]
  if (prefix) return `Declare it first: @prefix ${prefix} <…> .`
  if (/^Unexpected "\/[/*]/.test(message)) return 'A comment starts with "#".'
  const escape = /^Unexpected "["'](?:[^\\]|\\[tbnrf"'\\])*(\\[^tbnrf"'\\])/.exec(message)?.[1]
  if (escape) return `In a string, a backslash is written twice: \\${escape} for ${escape}.`
  return 'Check the punctuation there and just before it: "." ends a statement, ";" comes before another property, and "," before another value. Check closing brackets too.'
}

function positionOf({ line, start }: Token): Position {
  return { line, column: start === undefined ? undefined : start + 1 }
}
