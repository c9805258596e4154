// Reads an Api's files and dataset, loads its code, and checks the result.

import { dirname } from 'node:path'
import type { DatasetCore, NamedNode, Quad, Term } from '@rdfjs/types'
import { AuthoringError, type Diagnostic } from '../errors/diagnostics.js'
import type { Model } from '../model/model.js'
import { Graph } from '../rdf/graph.js'
import { PENDING_BASE, rebase } from '../rdf/iri.js'
import { readRdfFile, rebaseQuads } from '../rdf/parse/files.js'
import { dataset, tripleKey } from '../rdf/terms.js'
import { once } from '../util/once.js'
import { checkSpelling } from './checks/spelling.js'
import { loadCode } from './code/load.js'
import { Modules } from './code/modules.js'
import type { LoaderRegistry } from './code/registry.js'
import { compile, type LoadedDescription } from './compile.js'
import { Reader } from './read/reader.js'

/** What `hydraBox()` needs of a description: an `Api`, or an object like one. */
export interface ApiLike {
  dataset: DatasetCore
  term?: NamedNode | undefined
  readonly graph?: Term | undefined
  readonly path?: string | undefined
  readonly codePath?: string | undefined
  readonly initialized?: boolean
  readonly loaderRegistry?: LoaderRegistry
  readonly tasks?: (() => unknown)[]
  /** Fills `dataset`. It is awaited before that is read. */
  init(): unknown
}

/** The interface that @types/hydra-box calls `Api.Api`. */
export interface HydraBoxApi extends ApiLike {
  initialized: boolean
  path: string
  codePath: string | undefined
  term: NamedNode | undefined
  loaderRegistry: LoaderRegistry
  init(): Promise<void>
}

/** A description with its code, and the model that it was checked as, under `PENDING_BASE`. */
export interface Loaded {
  readonly source: LoadedDescription
  readonly checked: Model
}

type Step =
  | { readonly file: string }
  | { readonly from: string; readonly to: string }
  | { readonly run: () => unknown }

const LOADER = Symbol('boxturtle loader')

/** Returns an Api's loader. It is kept under a symbol, so that a subclass may use any name. */
export function loaderOf(api: ApiLike & { [LOADER]?: DescriptionLoader }): DescriptionLoader {
  if (!Object.hasOwn(api, LOADER))
    Object.defineProperty(api, LOADER, { value: new DescriptionLoader(api) })
  return api[LOADER] as DescriptionLoader
}

export function documentationPathOf({ path = '/api' }: Pick<ApiLike, 'path'>): string {
  return path.replace(/^\/?/, '/')
}

/** Loads one Api, and loads it again only when its triples have changed. */
export class DescriptionLoader {
  /** Whether to load the linked modules again, and not take them from Node's cache. */
  freshCode = false
  /** The JSON-LD context documents that its files may name, by URL. */
  contexts: Readonly<Record<string, object>> | undefined
  /** The warnings about the Api's options. The middleware logs them, since it has the logger. */
  optionWarnings: readonly string[] = []

  readonly #steps: Step[] = []
  readonly #prefixes: Record<string, string> = {}
  readonly #modules = new Map<string, Modules>()
  #reading: Promise<void> | undefined
  /** The dataset that was made from the files. It holds only the description, whatever `graph` says. */
  #merged: DatasetCore | undefined
  /** The triples in the order written, with their places in the files. */
  #quads: readonly Quad[] = []
  #loading: Record<'strict' | 'lenient', () => Promise<Loaded>> | undefined
  #term: string | undefined

  constructor(private readonly api: ApiLike) {}

  add(step: Step): void {
    if (this.#reading) throw new Error('This Api is already in use. Add to it before init().')
    this.#steps.push(...this.#takeTasks(), step)
  }

  #takeTasks(): Step[] {
    return this.api.tasks?.splice(0).map((run) => ({ run })) ?? []
  }

  /** Returns the modules that links reach from a folder, by default from the Api's own. */
  modulesAt(folder = this.api.codePath): Modules {
    const firstFile = this.#steps.find((step) => 'file' in step)?.file
    folder ??= firstFile ? dirname(firstFile) : process.cwd()
    const modules = this.#modules.get(folder) ?? new Modules(folder, this.freshCode)
    this.#modules.set(folder, modules)
    return modules
  }

  /** Resolves to the description that the Api's dataset now holds, or rejects with all its faults. */
  async load({ allowClashes = false } = {}): Promise<Loaded> {
    await (this.#reading ??= this.#readFiles())
    if (this.#takeChanges() || !this.#loading) {
      const source = this.#withCode(this.#quads)
      const check = async (lenient: boolean): Promise<Loaded> => {
        const given = { ...(await source), allowClashes: lenient }
        return { source: given, checked: compile(given, PENDING_BASE) }
      }
      const strict = once(() => check(false))
      this.#loading = { strict, lenient: once(() => strict().catch(() => check(true))) }
    }
    return allowClashes ? this.#loading.lenient() : this.#loading.strict()
  }

  #currentQuads(): Quad[] {
    const { dataset: given, graph } = this.api
    if (typeof given?.match !== 'function')
      throw new TypeError("The Api's dataset is no RDF/JS dataset. Set one in init().")
    return [...(graph && given !== this.#merged ? given.match(null, null, null, graph) : given)]
  }

  /** Follows what has changed in the Api since it was last read, and returns whether anything has. */
  #takeChanges(): boolean {
    const current = new Map(this.#currentQuads().map((q) => [tripleKey(q), q]))
    const kept = this.#quads.filter((q) => current.has(tripleKey(q)))
    for (const q of kept) current.delete(tripleKey(q))
    const isChanged =
      current.size > 0 || kept.length < this.#quads.length || this.#term !== this.api.term?.value
    this.#quads = [...kept, ...current.values()]
    this.#term = this.api.term?.value
    return isChanged
  }

  async #readFiles(): Promise<void> {
    this.#steps.push(...this.#takeTasks())
    if (this.#steps.length === 0) return
    let quads = this.#currentQuads()
    const prefixes = this.#prefixes
    const faults: Diagnostic[] = []
    for (const step of this.#steps) {
      if ('run' in step) {
        this.api.dataset = this.#merged = dataset(quads)
        await step.run()
        quads = this.#currentQuads()
        continue
      }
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
    this.#quads = quads
    this.api.dataset = this.#merged = dataset(quads)
  }

  async #withCode(quads: readonly Quad[]): Promise<Omit<LoadedDescription, 'allowClashes'>> {
    const { api } = this
    const term = this.#term
    const reader = new Reader(new Graph(quads), PENDING_BASE, this.#prefixes)
    checkSpelling(reader)
    return {
      quads,
      prefixes: this.#prefixes,
      code: await loadCode(reader, this.modulesAt(), api.loaderRegistry),
      diagnostics: reader.diagnostics,
      path: documentationPathOf(api),
      term,
    }
  }
}
