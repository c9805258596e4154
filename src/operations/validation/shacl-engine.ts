// Sets up shacl-engine, with its faults patched. The build inlines the engine into this file.

import type { DatasetCore, Term } from '@rdfjs/types'
import Validator, {
  type Check,
  type Checks,
  type Compile,
  type Context,
  type Pointers,
  type Shape,
} from 'shacl-engine/Validator.js'
import validations from 'shacl-engine/lib/validations.js'
import type { Graph } from '../../rdf/graph.js'
import { localName } from '../../rdf/iri.js'
import { PREFIXES, sh } from '../../rdf/namespaces.js'
import { factory, namedNode, termKey } from '../../rdf/terms.js'
import { pause } from '../../util/pacing.js'
import { capitalized } from '../../util/text.js'
import { withRepeats } from './ordered-items.js'
import { followPath, readPath } from './shape-paths.js'
import { VALUE_CHECKS, VALUES_CHECKS, type Parameter } from './value-checks.js'

/** The parameters of which the engine takes several values rightly. */
const REPEATABLE: readonly string[] = [sh.property, sh.node, sh.class]

/**
 * Compiles a constraint once for each value of its parameter. The engine ignores all but one, or joins
 * the lists of two `sh:or`.
 */
function forEachValue(parameter: Term, compile: Compile): Compile {
  return (shape) => {
    const all = Array.from(shape.ptr.out([parameter]), (value) => {
      const out: Pointers['out'] = (path) =>
        parameter.equals(path[0]) ? value : shape.ptr.out(path)
      return compile(Object.create(shape, { ptr: { value: { out } } }) as Shape)
    })
    if (all.length === 1) return all[0]
    const joined =
      (kind: keyof Checks): Check =>
      async (context) => {
        for (const checks of all) await checks?.[kind]?.(context)
      }
    return { node: joined('node'), property: joined('property'), generic: joined('generic') }
  }
}

/** Returns a term as the store has it. */
type Spelling = (term: Term) => Term

/** The constraints that read an IRI's text, which is another under a store base. */
const READ_THE_TEXT: readonly string[] = [sh.pattern, sh.minLength, sh.maxLength]

/** Returns a constraint as `value-checks.ts` has it, or else as the engine does. */
function withOwnCheck(predicate: Term, builtIn: Compile, toStored: Spelling): Compile {
  const spell: Spelling = READ_THE_TEXT.includes(predicate.value) ? toStored : (term) => term
  const name = localName(predicate.value)
  const component = namedNode(`${PREFIXES.sh}${capitalized(name)}ConstraintComponent`)
  return (shape) => {
    const given = shape.ptr.out([predicate])
    const parameter: Parameter = {
      term: given.term,
      items: () => Array.from(given.list() ?? [], ({ term }) => term),
      beside: (other) => shape.ptr.out([namedNode(other)]).terms[0],
    }
    const report = (context: Context, conforms: boolean): void =>
      context.test(conforms, component, { args: { [name]: given.term } })
    const one = VALUE_CHECKS[predicate.value]?.(parameter)
    const all = VALUES_CHECKS[predicate.value]?.(parameter)
    if (one) return { generic: (context) => report(context, one(spell(context.valueOrNode.term))) }
    if (!all) return builtIn(shape)
    return {
      property: (context) =>
        report(
          context,
          all(context.values.terms, (other) => context.focusNode.out([other]).terms),
        ),
    }
  }
}

/**
 * Counts for a disjoint qualified shape only the values that fit none of its siblings. The engine
 * leaves out only those that fit all of them.
 */
function withDisjointShapes(graph: Graph, builtIn: Compile): Compile {
  const flag = namedNode(sh.qualifiedValueShapesDisjoint)
  return (shape) => {
    const { ptr, validator } = shape
    if (!/^(true|1)$/.test(ptr.out([flag]).terms[0]?.value ?? '')) return builtIn(shape)
    const own = ptr.out([namedNode(sh.qualifiedValueShape)])
    const holders = graph
      .subjects(sh.qualifiedValueShape, own.term)
      .flatMap((one) => graph.subjects(sh.property, one))
    const siblings = holders
      .flatMap((holder) => graph.out(holder, sh.property))
      .flatMap((one) => graph.out(one, sh.qualifiedValueShape))
      .filter((one) => !one.equals(own.term))
    const out: Pointers['out'] = (path) => (flag.equals(path[0]) ? own.node([]) : ptr.out(path))
    const count = builtIn(Object.create(shape, { ptr: { value: { out } } }) as Shape)?.property
    return {
      async property(context) {
        const left = new Set(context.values.terms)
        for (const sibling of siblings) {
          for (const term of left) {
            const inner = context.create({ child: true, focusNode: context.values.node([term]) })
            await validator.shape(own.node([sibling]))?.validate(inner)
            if (inner.report.results.length === 0) left.delete(term)
          }
        }
        await count?.(context.create({ values: context.values.node([...left]) }))
      },
    }
  }
}

/**
 * Checks a property shape in linear time, with pauses. The engine's own method is quadratic in the
 * number of values, and knows no nested paths.
 */
async function validateProperty(shape: Shape, graph: Graph, context: Context): Promise<void> {
  const { focusNode } = context
  const { compiled } = shape.shapeValidator
  const path = readPath(graph, graph.one(shape.ptr.term, sh.path) as Term)
  const terms = followPath(focusNode.dataset, path, [focusNode.term])
  const together = context.create({ shape, values: focusNode.node(withRepeats(terms)) })
  for (const { property } of compiled) if (property) await property(together)
  for (const term of terms) {
    const paused = pause()
    if (paused) await paused
    const value = focusNode.node([term])
    const own = context.create({ shape, value, valueOrNode: value })
    for (const { generic } of compiled) if (generic) await generic(own)
  }
}

/** A check of one node against one shape, within those that led to it. */
interface Visit {
  readonly id: string
  readonly outer: Visit | undefined
}

/**
 * Validates a node against a shape once, and repeats the results where it is met again. The engine
 * forgets those of inner shapes. A recursive shape holds where it meets itself.
 */
async function validateOnce(shape: Shape, context: Context): Promise<Context> {
  const id = `${termKey(shape.ptr.term)} ${termKey(context.focusNode.term)}`
  const { results: memory, processed } = context
  const outer = 'id' in processed ? (processed as Visit) : undefined
  let results = memory.get(id)
  for (let visit = memory.has(id) && !results ? outer : undefined; visit; visit = visit.outer)
    if (visit.id === id) return context
  if (!results) {
    const own = Object.assign(context.create({ child: true }), { processed: { id, outer } })
    memory.set(id, undefined)
    await shape.shapeValidator.validate(own)
    memory.set(id, (results = own.report.results))
  }
  for (const result of results) context.report.results.push(result)
  return context
}

/** Returns a validator for a description's shapes, which `dataset` and `graph` both hold. */
export function createValidator(dataset: DatasetCore, graph: Graph, toStored: Spelling): Validator {
  class PatchedValidator extends Validator {
    override shape(pointer: unknown): Shape | null {
      const shape = super.shape(pointer)
      if (!shape || Object.hasOwn(shape, 'validate')) return shape
      shape.validate = (context) => validateOnce(shape, context)
      shape.shapeValidator.validateProperty = (context) => validateProperty(shape, graph, context)
      return shape
    }
  }
  const patched = [...validations]
    .filter(([parameter]) => !REPEATABLE.includes(parameter.value))
    .map(([parameter, builtIn]): [Term, Compile] => [
      parameter,
      forEachValue(
        parameter,
        parameter.value === sh.qualifiedValueShape
          ? withDisjointShapes(graph, builtIn)
          : withOwnCheck(parameter, builtIn, toStored),
      ),
    ])
  return new PatchedValidator(dataset, { factory, validations: patched })
}
