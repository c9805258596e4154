// `api.loaderRegistry`, with the interface of the package rdf-loaders-registry. Frameworks load
// their own filters and hooks through it.

import type { NamedNode, Term } from '@rdfjs/types'
import type { GraphPointer } from 'clownface'
import { code, rdf } from '../../rdf/namespaces.js'
import { namedNode } from '../../rdf/terms.js'
import type { Modules } from './modules.js'

/** A node with the dataset that describes it, such as a clownface pointer. */
type CodeNode = Pick<GraphPointer, 'term' | 'dataset'>

/** What a loader is told. The caller of `load` may add more. */
export interface LoaderOptions {
  /** The folder that `file:` links start from. */
  readonly basePath?: string | undefined
  /** What `this` is in inline code. */
  readonly context?: unknown
  /** The variables of a `code:EcmaScriptTemplateLiteral`. */
  readonly variables?: Iterable<readonly [string, unknown]>
  readonly [option: string]: unknown
}

/** Turns a node of the description into a value, such as a function. */
export type Loader = (node: GraphPointer, options: LoaderOptions) => unknown

/** Loads code by the type of its node, or the datatype of its literal. */
export interface LoaderRegistry {
  registerNodeLoader(type: string | NamedNode, loader: Loader): void
  registerLiteralLoader(datatype: string | NamedNode, loader: Loader): void
  /** Returns the loader for a node, if there is one. */
  loader(node: CodeNode): Loader | null | undefined
  /** Returns what a node stands for, or a promise of that. Undefined if no loader knows its type. */
  load<Value = unknown>(node: CodeNode, options?: LoaderOptions): Value | Promise<Value> | undefined
}

/** Our loaders, and the `load` of each of our registries. */
const builtIn = new WeakSet<object>()

/** Whether the app has replaced `load`, and so has a say in all code. */
export function hasOwnLoad(registry: LoaderRegistry): boolean {
  return !builtIn.has(Reflect.get(registry, 'load'))
}

/** Whether a node is loaded by a loader that the app has registered. */
export function hasOwnLoader(registry: LoaderRegistry, node: CodeNode): boolean {
  const loader = registry.loader(node)
  return Boolean(loader && !builtIn.has(loader))
}

/** Returns a registry with the loaders that hydra-box has. */
export function createLoaderRegistry(modulesAt: (folder?: string) => Modules): LoaderRegistry {
  const script: Loader = (node, { basePath, context }) =>
    node.term.termType === 'Literal'
      ? modulesAt(basePath).evaluate(node.term.value, context)
      : modulesAt(basePath).followAtOnce(linkOf(node))
  const module: Loader = (node, { basePath }) => modulesAt(basePath).followWhole(linkOf(node), true)
  const template: Loader = ({ term }, { basePath, context, variables }) =>
    modulesAt(basePath).evaluate(`\`${term.value}\``, context, new Map(variables))
  for (const loader of [script, module, template]) builtIn.add(loader)

  const byType = new Map([
    [code.EcmaScript, script],
    [code.EcmaScriptModule, module],
  ])
  const byDatatype = new Map([
    [code.EcmaScript, script],
    [code.EcmaScriptTemplateLiteral, template],
  ])
  const iriOf = (type: string | NamedNode): string => (typeof type === 'string' ? type : type.value)
  const registry: LoaderRegistry = {
    registerNodeLoader: (type, loader) => void byType.set(iriOf(type), loader),
    registerLiteralLoader: (datatype, loader) => void byDatatype.set(iriOf(datatype), loader),
    loader: (node) =>
      node.term.termType === 'Literal'
        ? byDatatype.get(node.term.datatype.value)
        : valuesOf(node, rdf.type)
            .map((type) => byType.get(type.value))
            .find(Boolean),
    load: <Value>(node: CodeNode, options?: LoaderOptions) =>
      registry.loader(node)?.(node as GraphPointer, { ...options, loaderRegistry: registry }) as
        Value | undefined,
  }
  builtIn.add(Reflect.get(registry, 'load'))
  return registry
}

function valuesOf({ term, dataset }: CodeNode, property: string): Term[] {
  return Array.from(dataset.match(term, namedNode(property)), ({ object }) => object)
}

function linkOf(node: CodeNode): string {
  const [link] = valuesOf(node, code.link)
  if (link?.termType === 'NamedNode') return link.value
  throw new Error(`The code ${node.term.value} needs an IRI as its code:link.`)
}
