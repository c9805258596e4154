// Loads the functions that a description links with `code:implementedBy`.

import type { DatasetCore, Term } from '@rdfjs/types'
import clownface, { type GraphPointer } from 'clownface'
import { messageOf } from '../../errors/problem.js'
import type { Code, UserFunction } from '../../model/model.js'
import { nativeValue } from '../../rdf/datatypes/literal-values.js'
import { BOX, box, code, hydra, rdf } from '../../rdf/namespaces.js'
import { dataset, termKey } from '../../rdf/terms.js'
import type { Reader } from '../read/reader.js'
import { ModuleLoadError, type Modules } from './modules.js'
import { hasOwnLoad, hasOwnLoader, type LoaderRegistry } from './registry.js'

/** The properties whose values have code that we run. Other code is the app's own to load. */
const CODE_USERS = [hydra.supportedOperation, box.hook, box.allow, box.allowRead, box.allowWrite]

export function isBuiltInTerm(term: Term): boolean {
  return term.termType === 'NamedNode' && term.value.startsWith(BOX)
}

/** Loads the code of each operation, hook and rule, keyed by its node. */
export async function loadCode(
  reader: Reader,
  modules: Modules,
  registry: LoaderRegistry | undefined,
): Promise<Map<string, Code>> {
  const loader = new CodeLoader(reader, modules, registry)
  const loaded = new Map<string, Code>()
  const users = new Set(
    CODE_USERS.flatMap((link) => reader.graph.using(link)).map((q) => termKey(q.object)),
  )
  for (const { subject, object } of reader.graph.using(code.implementedBy)) {
    if (!users.has(termKey(subject))) continue
    if (reader.graph.out(subject, code.implementedBy).length > 1) {
      reader.error(subject, 'There is more than one code:implementedBy here.', 'Keep one.')
    }
    if (isBuiltInTerm(object)) continue
    const link = reader.graph.one(object, code.link)
    const label = link?.value ?? 'inline code'
    try {
      const functions = [await loader.load(object, subject)].flat(Infinity)
      if (functions.length === 0 || !functions.every((item) => typeof item === 'function')) {
        throw new ModuleLoadError(
          `${link ? `<${label}>` : 'This code'} does not give a function.`,
          'Link a function; with code:arguments, one that returns a function.',
        )
      }
      loaded.set(termKey(subject), { label, functions: functions as UserFunction[] })
    } catch (error) {
      if (error instanceof ModuleLoadError) reader.error(link ?? object, error.message, error.fix)
      else reader.error(link ?? object, `This code failed as it loaded: ${messageOf(error)}`)
    }
  }
  return loaded
}

class CodeLoader {
  #dataset: DatasetCore | undefined

  constructor(
    private readonly reader: Reader,
    private readonly modules: Modules,
    private readonly registry: LoaderRegistry | undefined,
  ) {}

  /**
   * Loads some code, and calls it with its `code:arguments` if it has any. They may stand on the
   * code's node or on the node that uses it.
   */
  async load(node: Term, user?: Term): Promise<unknown> {
    const { registry, modules } = this
    const byRegistry = (): unknown =>
      registry?.load(this.#pointer(node), { basePath: modules.folder })
    if (this.#isAppsOwn(node)) return byRegistry()
    const value = await (registry && hasOwnLoad(registry) ? byRegistry() : this.#evaluate(node))
    const given = this.reader.all(user ? [node, user] : node, code.arguments)
    if (given.length === 0) return value
    if (typeof value !== 'function')
      throw new ModuleLoadError('code:arguments needs a function to call.')
    return (value as UserFunction)(...(await this.#arguments(given)))
  }

  /** Whether the app has registered a loader for some code. That loader also reads its arguments. */
  #isAppsOwn(node: Term): boolean {
    return this.registry !== undefined && hasOwnLoader(this.registry, this.#pointer(node))
  }

  #pointer(term: Term): GraphPointer {
    return clownface({ dataset: (this.#dataset ??= dataset(this.reader.graph.quads)), term })
  }

  #isCode(node: Term): boolean {
    if (node.termType === 'Literal') return node.datatype.value === code.EcmaScript
    const { graph } = this.reader
    return [code.EcmaScript, code.EcmaScriptModule].some((type) => graph.has(node, rdf.type, type))
  }

  #evaluate(node: Term): unknown {
    const link = this.reader.graph.one(node, code.link)
    const isModule = this.reader.graph.has(node, rdf.type, code.EcmaScriptModule)
    if (this.#isCode(node) && node.termType === 'Literal') return this.modules.evaluate(node.value)
    if (this.#isCode(node) && link?.termType === 'NamedNode')
      return this.modules.follow(link.value, isModule)
    throw new ModuleLoadError(
      'This is not code that can be loaded.',
      'Write [ a code:EcmaScript ; code:link <file:./module.js#export> ], or "…"^^code:EcmaScript.',
    )
  }

  /**
   * Reads `code:arguments`. A list gives positional arguments, and pairs of `code:name` and
   * `code:value` give one object.
   */
  async #arguments(given: Term[]): Promise<unknown[]> {
    const { graph } = this.reader
    const list = given[0] && graph.list(given[0])
    if (list) return Promise.all(list.map((item) => this.#argument(item)))
    const pairs = given.map(async (pair): Promise<[string, unknown]> => {
      const [name, value] = [graph.one(pair, code.name), graph.one(pair, code.value)]
      if (name && value) return [name.value, await this.#argument(value)]
      throw new ModuleLoadError(
        'These code:arguments cannot be read.',
        'Write a list, ( "a" 1 ), or pairs, [ code:name "a" ; code:value 1 ].',
      )
    })
    return [Object.fromEntries(await Promise.all(pairs))]
  }

  async #argument(term: Term): Promise<unknown> {
    if (this.#isCode(term) || this.#isAppsOwn(term)) return this.load(term)
    if (term.termType === 'Literal') return nativeValue(term) ?? term.value
    const list = this.reader.graph.list(term)
    if (list) return Promise.all(list.map((item) => this.#argument(item)))
    return this.#pointer(term)
  }
}
