// Reads the operations of a class or a property.

import type { Term } from '@rdfjs/types'
import { formatLocation, type Diagnostic } from '../../errors/diagnostics.js'
import { BUILT_IN_NAMES, BUILT_INS, builtInNamed } from '../../model/built-ins.js'
import type { ApiClass, Code, NamedShape, Operation } from '../../model/model.js'
import { box, code, hydra, owl, rdfs } from '../../rdf/namespaces.js'
import { locationOf } from '../../rdf/parse/files.js'
import { termKey } from '../../rdf/terms.js'
import { groupBy } from '../../util/collections.js'
import { isBuiltInTerm } from '../code/load.js'
import { methodOf } from '../shorthand.js'
import type { Reader } from './reader.js'
import { readRules } from './rule.js'
import type { ShapeCompiler } from './shape.js'

/** What the parts of the compiler share. */
export interface Compilation {
  readonly reader: Reader
  readonly shapes: ShapeCompiler
  /** The term keys of the operations that the shorthand made. */
  readonly generated: ReadonlySet<string>
  /**
   * Errors for pairs of operations with one method. They are dropped if an `operations` middleware
   * will choose.
   */
  readonly clashes: Diagnostic[]
  readonly codeOf: (user: Term) => Code | undefined
}

/** Reads the operations that some nodes support, as operations of one class. */
export function readOperations(
  compilation: Compilation,
  holders: readonly Term[],
  owner: ApiClass,
): Operation[] {
  const { reader } = compilation
  const nodes = groupBy(reader.all(holders, hydra.supportedOperation), termKey)
  const operations = [...nodes.values()].flatMap(([node]) =>
    node ? readOperation(compilation, node, owner) : [],
  )
  for (const [method, [first, second]] of groupBy(operations, (operation) => operation.method)) {
    if (!first || !second) continue
    const other = locationOf(first.term)
    compilation.clashes.push({
      severity: 'error',
      message: `${reader.name(holders[0] ?? '')} has two ${method} operations: ${reader.name(second.term)} and ${reader.name(first.term)}${other ? ` at ${formatLocation(other)}` : ''}.`,
      fix: 'Keep one, or move the other to a subclass.',
      at: locationOf(second.term),
    })
  }
  return operations
}

function readOperation(compilation: Compilation, term: Term, owner: ApiClass): Operation[] {
  const { reader, shapes } = compilation
  const implementation = reader.graph.one(term, code.implementedBy)
  const builtIn = builtInNamed(implementation?.value)
  const spelled = reader.all(term, hydra.method).map((method) => method.value.toUpperCase())
  const methods = spelled.length > 0 ? spelled : (methodOf(reader.graph, term)?.split(' ') ?? [])

  if (implementation && isBuiltInTerm(implementation) && !builtIn) {
    reader.notAmong(implementation, code.implementedBy, BUILT_IN_NAMES)
  } else if (methods.length === 0 || !methods.every((method) => /^[A-Z-]+$/.test(method))) {
    reader[methods.length === 0 ? 'warn' : 'error'](
      term,
      `The operation ${reader.name(term)} has no HTTP method, so it is not served.`,
      'Add hydra:method "GET", say.',
    )
  } else if (builtIn && methods.includes('GET') !== (BUILT_INS[builtIn].method === 'GET')) {
    reader.error(
      term,
      `box:${builtIn} cannot serve ${methods.join(' and ')}.`,
      `Use "${BUILT_INS[builtIn].method}".`,
    )
  } else if (!implementation) {
    reader.warn(
      term,
      `The operation ${reader.name(term)} has no code:implementedBy, so it answers 501.`,
    )
  }

  const shape = (predicate: string): NamedShape | undefined => {
    const node = reader.graph.one(term, predicate)
    return node && shapes.compile(node)
  }
  return methods.map((method) => ({
    term,
    method,
    owner,
    builtIn,
    handler: compilation.codeOf(term),
    generated: compilation.generated.has(termKey(term)),
    title: reader.text(term, hydra.title, rdfs.label) ?? `${method} ${owner.name}`,
    description: reader.text(term, hydra.description, rdfs.comment),
    translations: reader.translations(term),
    deprecated: reader.flag(term, owl.deprecated) ?? false,
    expects: shape(hydra.expects),
    returns: shape(hydra.returns),
    when: reader.all(term, box.when),
    allow: readRules(reader, term, box.allow, compilation.codeOf),
  }))
}
