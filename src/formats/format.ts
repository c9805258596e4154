import type { Quad } from '@rdfjs/types'
import type { Model } from '../description/model.js'
import type { Limits } from '../errors/limits.js'
import type { Json } from '../rdf/json.js'
import type { Context } from './context.js'
import type { Node } from './node.js'

/** What a response shows. */
export interface Document {
  readonly node: Node
  readonly model: Model
  /** The served JSON-LD context to refer to. Without one, the document is self-contained. */
  readonly context?: Context
}

/** A parsed body. JSON has yet to be matched with a shape or a context. */
export type Content = { readonly json: Json } | { readonly quads: readonly Quad[] }

export interface ReadOptions {
  /** Without one, relative IRIs stay relative. */
  readonly base?: string
  readonly limits: Limits
  /** The declared charset, which the text has been decoded from. */
  readonly charset?: string
}

export interface Format {
  readonly mediaType: string
  /** Whether it carries any RDF, and not only resources that have a shape. */
  readonly rdf?: boolean
  readonly read?: (text: string, options: ReadOptions) => Content
  readonly write?: (document: Document) => string
}
