// The types of `req.hydra`, and of the other properties that handlers find on `req` and `res`.

import type { Readable } from 'node:stream'
import type { DatasetCore, NamedNode, Quad, Store, Stream, Term } from '@rdfjs/types'
import type { GraphPointer } from 'clownface'
import type { Agent } from '../../access/agent.js'
import type { TokenContent } from '../../access/tokens.js'
import type { Api } from '../../description/api.js'
import type { Reference, Resources } from '../../operations/operation-context.js'

/** The resource that an operation runs on. */
export interface HydraResource {
  term: NamedNode
  get types(): Set<NamedNode> & Set<Term>
  set types(types: Set<Term>)
  /**
   * A copy of its triples for this request. Use it as a dataset, or call it and await that same
   * dataset.
   */
  dataset: DatasetCore & (() => Promise<DatasetCore>)
  prefetchDataset: DatasetCore
  quadStream(): Stream & Readable
  clownface(): Promise<GraphPointer<NamedNode>>
  /** For a property operation: the property by which the resource links to the requested IRI. */
  property?: Term
  object?: Term
}

export interface HydraCandidate {
  resource: HydraResource
  operation: GraphPointer
}

/** `req.hydra`: what a handler is told about its request. */
export interface HydraRequest {
  api: Api
  store: Store
  /** The requested IRI, without its query. */
  term: NamedNode
  /** Every operation that matches the method, the most specific first. */
  operations: HydraCandidate[]
  operation: GraphPointer
  /** For a property operation, the resource that links to `term`. */
  resource: HydraResource
  /** Who sends the request. */
  readonly agent: Agent | undefined
  /** Signs a token with the JWT secret, for a login operation. */
  readonly issueToken: (content: TokenContent) => Promise<string>
  /** Reads, queries and validated writes, with the client's rights. */
  readonly resources: Resources
  /** The same with the server's rights: hidden and read-only fields are open to it. */
  readonly system: Resources
  /** Answers with a resource as its built-in GET would; by default, with `resource`. */
  readonly respond: (iri?: Reference) => Promise<void>
}

declare global {
  namespace Express {
    interface Request {
      hydra: HydraRequest
      /**
       * The body or, without one, the variables of the IRI template. It is missing where the body is
       * not RDF, and on a GET or DELETE that has neither.
       */
      dataset(): Promise<DatasetCore>
      quadStream(): Stream & Readable
      absoluteUrl(): string
    }
    interface Response {
      /** Sends RDF in the format that the client prefers. A failure becomes a problem response. */
      dataset(quads: Iterable<Quad>): Promise<void>
      quadStream(quads: Stream): Promise<void>
      setLink(target: string, rel: string, attributes?: Record<string, string>): void
    }
  }
}
