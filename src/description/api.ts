// The `Api` class: a description that is put together from files, with the code that it links.

import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import type { DatasetCore, NamedNode, Term } from '@rdfjs/types'
import { optionWarnings, type OptionTypes } from '../errors/unknown-options.js'
import { dataset } from '../rdf/terms.js'
import { createLoaderRegistry, type LoaderRegistry } from './code/registry.js'
import { documentationPathOf, loaderOf } from './description-loader.js'

/** The options of `new Api()` and `Api.fromFile()`. */
export interface ApiOptions {
  /** The description's triples. Files that are added later join them. */
  readonly dataset?: DatasetCore
  /** The IRI of the documentation. By default, the address at which it is served. */
  readonly term?: NamedNode
  /** The graph of `dataset` that holds the description. By default, all of them. */
  readonly graph?: Term
  /** Where the documentation is served. By default, `/api`. */
  readonly path?: string
  /** The folder that `file:` links start from. By default, the first file's. */
  readonly codePath?: string
}

// prettier-ignore
const OPTION_TYPES: OptionTypes<ApiOptions> = {
  dataset: 'object', term: 'object', graph: 'object', path: 'string', codePath: 'string',
}

/**
 * A Hydra description with the code that it links. A subclass may override `init()` to fill
 * `dataset` from elsewhere.
 *
 * @example
 * const api = Api.fromFile('api.ttl', { path: '/api', codePath: import.meta.dirname })
 * await api.init() // optional: stops here if the description is wrong
 */
export class Api<Dataset extends DatasetCore = DatasetCore> {
  dataset: Dataset
  term: NamedNode | undefined
  graph: Term | undefined
  path: string
  codePath: string | undefined
  /** For a subclass. Once it is true, setting it to false makes the next request call `init()` again. */
  initialized = false
  /** Loads code for the app's own terms, and takes loaders for other kinds of code. */
  loaderRegistry: LoaderRegistry

  /** Functions that `init()` runs, in order with the files and the rebases. They may change `dataset`. */
  tasks: (() => unknown)[] = []

  constructor(options: ApiOptions = {}) {
    this.dataset = (options.dataset ?? dataset()) as Dataset
    this.term = options.term
    this.graph = options.graph
    this.path = documentationPathOf(options)
    this.codePath = options.codePath
    const loader = loaderOf(this)
    loader.optionWarnings = optionWarnings(options, OPTION_TYPES)
    this.loaderRegistry = createLoaderRegistry((basePath) => loader.modulesAt(basePath))
  }

  /** Returns an Api that starts from one file. */
  static fromFile(path: string | URL, options?: ApiOptions): Api {
    return new this(options).fromFile(path)
  }

  /** Adds a Turtle, TriG, N-Triples, N-Quads, JSON-LD or RDF/XML file. */
  fromFile(path: string | URL): this {
    loaderOf(this).add({ file: path instanceof URL ? fileURLToPath(path) : resolve(path) })
    return this
  }

  /** Rewrites the IRIs that start with `from`, in all that was added so far. */
  rebase(from: string | NamedNode, to: string | NamedNode): this {
    const text = (iri: string | NamedNode): string => (typeof iri === 'string' ? iri : iri.value)
    loaderOf(this).add({ from: text(from), to: text(to) })
    return this
  }

  /**
   * Reads the files, loads the code and checks it all. Rejects with every fault that it finds, apart
   * from two operations with one method, which `middleware.operations` may settle.
   */
  async init(): Promise<void> {
    await loaderOf(this).load({ allowClashes: true })
  }
}
