// The context in which operations run, and the interface through which user code calls them.

import type { Quad } from '@rdfjs/types'
import type { AccessContext } from '../access/access-context.js'
import { Budget } from '../errors/budget.js'
import type { Limits } from '../errors/limits.js'
import { resolveReference } from '../model/addresses.js'
import type { Filters } from '../model/query.js'
import type { Languages } from '../rdf/languages.js'
import { BatchingStore } from '../stores/batching.js'
import type { Logger } from '../util/logger.js'
import type { Preconditions } from './preconditions.js'

/** All that an operation needs of its request, whichever surface called it. */
export interface OperationContext extends AccessContext {
  readonly limits: Limits
  /** Counts the bytes of the response that is being made. */
  readonly budget: Budget
  readonly logger: Logger
  /** The operator's JSON-LD context documents, by URL. */
  readonly contexts?: Readonly<Record<string, object>>

  /** The languages that the request accepts. Read them through `readerLanguages`. */
  readonly languages: () => Languages

  /** Returns the built-ins with the server's rights, for hooks and handlers. */
  readonly system: () => Resources
}

/** Returns the languages that the request accepts, and notes that its answer depends on them. */
export function readerLanguages({ record, languages }: OperationContext): Languages {
  record.variesByLanguage = true
  return languages()
}

/**
 * Returns the context with a budget that counts nothing, for reads that are no part of the
 * response.
 */
export function withoutBudget(context: OperationContext): OperationContext {
  return { ...context, budget: new Budget() }
}

/**
 * Returns the context with a store that merges concurrent calls, for work that follows many links
 * at once.
 */
export function withBatching(context: OperationContext): OperationContext {
  return { ...context, store: new BatchingStore(context.store) }
}

/** Returns the absolute IRI of a reference, which may be relative to the base. */
export function iriFor({ model }: OperationContext, reference: Reference): string {
  return resolveReference(model, typeof reference === 'string' ? reference : reference.value)
}

/** A resource as JSON-LD, with the keys that clients see. */
export interface ResourceJson {
  '@id': string
  [key: string]: unknown
}

/** JSON with the class's keys, or triples such as `await req.dataset()` gives. */
export type Body = object | Iterable<Quad>
/** An IRI, or a term that has one. */
export type Reference = string | { readonly value: string }

/**
 * The built-ins, for code: the same validation, hooks and guarantees. IRIs may be relative to
 * the base. A refusal rejects with an error that a handler may simply let pass.
 *
 * @example
 * await req.hydra.system.patch(req.hydra.resource.term, { status: 'published' })
 */
export interface Resources {
  /** Resolves to a resource, or to undefined if there is none. */
  read<Json = ResourceJson>(iri: Reference): Promise<Json | undefined>
  /**
   * Resolves to one page of members, and the total. `query` is spelled as in a URL, `page` and
   * `order[…]` included.
   */
  list<Json = ResourceJson>(
    collection: Reference,
    query?: Filters,
  ): Promise<{ members: Json[]; total: number }>
  /** Adds a member to a collection, as POST does. */
  create<Json = ResourceJson>(collection: Reference, body: Body): Promise<Json>
  /** Replaces or creates a resource, as PUT does. */
  replace<Json = ResourceJson>(
    iri: Reference,
    body: Body,
    conditions?: Preconditions,
  ): Promise<Json>
  /** Applies a merge patch, as PATCH does. */
  patch<Json = ResourceJson>(iri: Reference, body: Body, conditions?: Preconditions): Promise<Json>
  /** Deletes a resource and what cascades from it, as DELETE does. */
  delete(iri: Reference, conditions?: Preconditions): Promise<void>
}
