// The `Api` class: a description that is put together from files, then loaded and checked once.

import { dirname, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import type { DatasetCore, NamedNode, Quad, Term } from '@rdfjs/types'
import { AuthoringError, type Diagnostic } from '../errors/diagnostics.js'
import { optionWarnings, type OptionTypes } from '../errors/unknown-options.js'
import type { Model } from '../model/model.js'
import { Graph } from '../rdf/graph.js'
import { PENDING_BASE, rebase } from '../rdf/iri.js'
import { readRdfFile, rebaseQuads } from '../rdf/parse/files.js'
import { dataset } from '../rdf/terms.js'
import { checkSpelling } from './checks/spelling.js'
import { loadCode } from './code/load.js'
import { Modules } from './code/modules.js'
import { compile, type LoadedDescription } from './compile.js'
import { Reader } from './read/reader.js'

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

type Step = { readonly file: string } | { readonly from: string; readonly to: string }

/**
 * A Hydra description with the code that it links.
 *
 * @example
 * const api = Api.fromFile('api.ttl', { path: '/api', codePath: import.meta.dirname })
 * await api.init() // optional: stops here if the description is wrong
 */
export class Api {
  dataset: DatasetCore
  term: NamedNode | undefined
  graph: Term | undefined
  path: string
  codePath: string | undefined
  /**
   * @internal Whether a class may have two operations with one method, since a middleware picks
   * between them.
   */
  allowClashes = false
  /** @internal Whether to load the linked modules again, and not take them from Node's cache. */
  freshCode = false
  /** @internal The JSON-LD context documents that its files may name, by URL. */
  contexts: Readonly<Record<string, object>> | undefined

  /**
   * @internal The warnings about its options. The middleware logs them, since it has the logger.
   */
  readonly optionWarnings: readonly string[]
  private readonly steps: Step[] = []
  private loading: Promise<{ source: LoadedDescription; checked: Model }> | undefined

  constructor(options: ApiOptions = {}) {
    this.optionWarnings = optionWarnings(options, OPTION_TYPES)
    this.dataset = options.dataset ?? dataset()
    this.term = options.term
    this.graph = options.graph
    this.path = (options.path ?? '/api').replace(/^\/?/, '/')
    this.codePath = options.codePath
  }

  /** Returns an Api that starts from one file. */
  static fromFile(path: string | URL, options?: ApiOptions): Api {
    return new this(options).fromFile(path)
  }

  /** Adds a Turtle, TriG, N-Triples, N-Quads, JSON-LD or RDF/XML file. */
  fromFile(path: string | URL): this {
    return this.add({ file: path instanceof URL ? fileURLToPath(path) : resolve(path) })
  }

  /** Rewrites the IRIs that start with `from`, in all that was added so far. */
  rebase(from: string, to: string): this {
    return this.add({ from, to })
  }

  /** Reads the files, loads the code and checks it all. Rejects with every fault that it finds. */
  async init(): Promise<void> {
    await this.load()
  }

  /** @internal */
  load(): Promise<{ source: LoadedDescription; checked: Model }> {
    return (this.loading ??= this.read().then((source) => {
      return { source, checked: compile(source, PENDING_BASE) }
    }))
  }

  private add(step: Step): this {
    if (this.loading) throw new Error('This Api is already in use. Add to it before init().')
    this.steps.push(step)
    return this
  }

  private async read(): Promise<LoadedDescription> {
    let quads: Quad[] = [...this.dataset.match(null, null, null, this.graph)]
    const prefixes: Record<string, string> = {}
    const faults: Diagnostic[] = []
    for (const step of this.steps) {
      if ('from' in step) {
        quads = rebaseQuads(quads, step.from, step.to)
        for (const [name, iri] of Object.entries(prefixes))
          prefixes[name] = rebase(iri, step.from, step.to)
        continue
      }
      try {
        const file = await readRdfFile(step.file, this.contexts)
        quads = quads.concat(file.quads)
        Object.assign(prefixes, file.prefixes)
      } catch (error) {
        if (!(error instanceof AuthoringError)) throw error
        faults.push(...error.diagnostics)
      }
    }
    if (faults.length > 0) throw new AuthoringError(faults)
    if (this.steps.length > 0) this.dataset = dataset(quads)

    const reader = new Reader(new Graph(quads), PENDING_BASE, prefixes)
    checkSpelling(reader)
    const firstFile = this.steps.find((step) => 'file' in step)?.file
    const modules = new Modules(
      this.codePath ?? (firstFile ? dirname(firstFile) : process.cwd()),
      this.freshCode,
    )
    return {
      quads,
      prefixes,
      code: await loadCode(reader, modules),
      diagnostics: reader.diagnostics,
      path: this.path,
      term: this.term?.value,
      allowClashes: this.allowClashes,
    }
  }
}
