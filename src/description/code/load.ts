// Loads the functions that a description links with `code:implementedBy`.

import { compileFunction } from 'node:vm'
import type { DatasetCore, Term } from '@rdfjs/types'
import clownface from 'clownface'
import { messageOf } from '../../errors/problem.js'
import type { Code, UserFunction } from '../../model/model.js'
import { nativeValue } from '../../rdf/datatypes/literal-values.js'
import { BOX, code, rdf } from '../../rdf/namespaces.js'
import { dataset, termKey } from '../../rdf/terms.js'
import type { Reader } from '../read/reader.js'
import { ModuleLoadError, type Modules } from './modules.js'

export function isBuiltInTerm(term: Term): boolean {
  return term.termType === 'NamedNode' && term.value.startsWith(BOX)
}

/** Loads what each subject of `code:implementedBy` links, keyed by that subject. */
export async function loadCode(reader: Reader, modules: Modules): Promise<Map<string, Code>> {
  const loader = new CodeLoader(reader, modules)
  const loaded = new Map<string, Code>()
  for (const { subject, object } of reader.graph.using(code.implementedBy)) {
    if (reader.graph.out(subject, code.implementedBy).length > 1) {
      reader.error(subject, 'There is more than one code:implementedBy here.', 'Keep one.')
    }
    if (isBuiltInTerm(object)) continue
    const link = reader.graph.one(object, code.link)
    const label = link?.value ?? 'inline code'
    try {
      const functions = [await loader.load(object, subject)].flat()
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
  ) {}

  /**
   * Loads some code, and calls it with its `code:arguments` if it has any. They may stand on the
   * code's node or on the node that uses it.
   */
  async load(node: Term, user?: Term): Promise<unknown> {
    const value = await this.#evaluate(node)
    const given = this.reader.all(user ? [node, user] : node, code.arguments)
    if (given.length === 0) return value
    if (typeof value !== 'function')
      throw new ModuleLoadError('code:arguments needs a function to call.')
    return (value as UserFunction)(...(await this.#arguments(given)))
  }

  #isCode(node: Term): boolean {
    if (node.termType === 'Literal') return node.datatype.value === code.EcmaScript
    const { graph } = this.reader
    return [code.EcmaScript, code.EcmaScriptModule].some((type) => graph.has(node, rdf.type, type))
  }

  #evaluate(node: Term): unknown {
    const link = this.reader.graph.one(node, code.link)
    if (this.#isCode(node) && node.termType === 'Literal') {
      return (compileFunction(`return (${node.value}\n)`, ['require']) as UserFunction)(
        this.modules.require,
      )
    }
    if (this.#isCode(node) && link?.termType === 'NamedNode') return this.modules.follow(link.value)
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
    if (this.#isCode(term)) return this.load(term)
    if (term.termType === 'Literal') return nativeValue(term) ?? term.value
    const list = this.reader.graph.list(term)
    if (list) return Promise.all(list.map((item) => this.#argument(item)))
    return clownface({ dataset: (this.#dataset ??= dataset(this.reader.graph.quads)), term })
  }
}
