// The interface of a format, and what its reader and writer are given.

import type { Quad } from '@rdfjs/types'
import type { Agent } from '../access/agent.js'
import type { Limits } from '../errors/limits.js'
import type { Failure } from '../errors/problem.js'
import type { EffectiveType, Model } from '../model/model.js'
import type { ResourceNode } from '../model/tree.js'
import type { SkipPredicate, View } from '../model/view.js'
import type { Json } from '../rdf/json.js'
import type { Languages } from '../rdf/languages.js'
import type { Dialect } from './dialects.js'
import type { JsonLdContext } from './json-ld/context.js'

/** What a format is given to write. */
export interface RenderInput {
  readonly node: ResourceNode
  readonly model: Model
  /** The served JSON-LD context to refer to. Without one, the document is self-contained. */
  readonly jsonLdContext?: JsonLdContext
  /** Absent for a handler's dataset and for the documentation. */
  readonly view?: View
  /** The linked resources that `readQuery` asked for. */
  readonly included?: readonly ResourceNode[]
}

/** What a format may know of the request that it answers. */
export interface RenderRequest {
  readonly url: string
  readonly agent: Agent | undefined
  readonly takesTokens: boolean
  /** Returns the languages that the request accepts. An answer that asks must vary by them. */
  readonly languages: () => Languages
  /** False where reading another resource would go around the app's loader or middleware. */
  readonly mayFollowLinks: boolean

  /** The links that the surfaces announce, such as that of live updates, by relation. */
  readonly links: Readonly<Record<string, string>>
  /** The other formats of the same document, by their names for `?_format=`. */
  readonly formats: readonly { readonly name: string; readonly label: string }[]
}

/** A parsed body. JSON still has to be matched with a shape or a context. */
export type Content = (
  | {
      readonly json: Json
      /** By default, plain JSON, or RDF where it has a context. */
      readonly dialect?: Dialect
    }
  | { readonly quads: readonly Quad[] }
) & {
  /** The language of its plain strings. */
  readonly language?: string
}

/** The resources that a query is asked of. */
export interface QueryTarget {
  readonly model: Model
  readonly effectiveType: EffectiveType
  /** How many links a format may follow from the resources that it is given. */
  readonly linkDepth: number
}

/** The resource that a body is sent for. */
export interface BodyTarget {
  readonly model: Model
  /** The resource's type or, for a collection, its members'. */
  readonly effectiveType?: EffectiveType
  /** Absent for a member that is yet to be named. */
  readonly iri?: string
}

export interface ReadOptions extends BodyTarget {
  /** Without one, relative IRIs stay relative. */
  readonly base?: string
  readonly limits: Limits
  /** The declared charset, which the text has been decoded from. */
  readonly charset?: string
}

/** What a format's own parameters ask for. */
export interface FormatQuery {
  /** The query in the spelling of the built-ins. */
  readonly query: string
  /** Which inverse fields the answer will leave out. */
  readonly skips: SkipPredicate
  /** The keys of the links to follow. Undefined stands for the embedded ones. */
  readonly paths: readonly (readonly string[])[] | undefined
}

/** Reads or writes one media type. It is a pure codec, and loads no resource. */
export interface Format {
  readonly mediaType: string
  /** For `?_format=`. */
  readonly name?: string
  readonly label?: string
  /** Whether it carries any RDF, and not only resources that have a shape. */
  readonly rdf?: boolean
  /** Whether a page is only a list of its members, so that headers must link the other pages. */
  readonly isBareList?: boolean
  /** Reads a query that has the format's own parameters. Such a format also gets `included`. */
  readonly readQuery?: (query: string, target: QueryTarget) => Promise<FormatQuery>
  /** Returns the bytes that escapes and copies add to a view whose values take `bytes`. */
  readonly extraBytes?: (view: View, bytes: number) => number
  readonly headers?: Readonly<Record<string, string>>
  readonly read?: (text: string, options: ReadOptions) => Content | Promise<Content>
  readonly write?: (document: RenderInput, request: RenderRequest) => string | Promise<string>
  /** Writes an error, for a format that has its own form of them. */
  readonly writeProblem?: (
    failure: Failure,
    model: Model,
    request: RenderRequest,
  ) => Promise<string>
}
