// Runs SHACL validation, and words its results for clients.

import type { Quad, Term } from '@rdfjs/types'
import type Validator from 'shacl-engine/Validator.js'
import type { Result } from 'shacl-engine/Validator.js'
import type { Violation } from '../../errors/problem.js'

import { joinKeys } from '../../model/fields.js'
import type { Field, Model, Shape } from '../../model/model.js'
import { widestShapeOf } from '../../model/shapes.js'
import { localName, rebase } from '../../rdf/iri.js'
import { bestText, languageOf, type Languages } from '../../rdf/languages.js'
import { PREFIXES, rdf, sh } from '../../rdf/namespaces.js'
import { copyTerm, dataset, namedNode, quad } from '../../rdf/terms.js'
import type { ApiInstance } from '../../stores/resources.js'
import { mapPaced } from '../../util/pacing.js'
import { readerLanguages, type OperationContext } from '../operation-context.js'
import { wordResult } from './messages.js'
import { SubjectIndex } from './subject-index.js'

/** A request's context or, where there is no request, just the API. */
export type ValidationContext = OperationContext | ApiInstance

export interface Finding extends Violation {
  /** The field at fault, where there is one. */
  readonly field?: Field
  /** The SHACL shape that has the broken constraint. */
  readonly shape?: Term
  /** The node at fault, the path from there, and the value if only one is wrong. */
  readonly origin?: { readonly node: Term; readonly keys: string; readonly value?: Term }
}

/** The languages of a message where the request asks for none. */
const UNSTATED: Languages = ['', 'en']

const validators = new WeakMap<Model, Promise<Validator>>()

/** Returns a model's validator. The engine is loaded by the first request that needs it. */
function validatorOf(model: Model): Promise<Validator> {
  const validator =
    validators.get(model) ??
    import('./shacl-engine.js').then(({ createValidator }) =>
      createValidator(dataset(model.graph.quads.map(withLowerTag)), model.graph, (term) =>
        term.termType === 'NamedNode' && model.storeBase
          ? namedNode(rebase(term.value, model.base, model.storeBase))
          : term,
      ),
    )
  validators.set(model, validator)
  return validator
}

/**
 * Validates nodes against shapes, and returns the violations. `keys` supplies the fields' names.
 * Warnings are left out.
 */
export async function validate(
  context: ValidationContext,
  focus: Term | readonly Term[],
  quads: readonly Quad[],
  constraints: readonly Term[],
  keys?: Shape,
): Promise<Finding[]> {
  if (constraints.length === 0) return []
  const terms = [focus].flat()
  // Give an empty graph one triple, since the engine passes it whatever the shapes require.
  const data = new SubjectIndex(
    quads.length > 0
      ? quads.map(withLowerTag)
      : terms.map((node) => quad(node, rdf.type, `${PREFIXES.rdfs}Resource`)),
  )
  const validator = await validatorOf(context.model)
  const { results } = await validator.validate(
    { dataset: data, terms },
    constraints.map((shape) => ({ terms: [shape] })),
  )
  return (await mapPaced(results, (result) => describe(context, result, keys, ''))).flat()
}

/** Returns a triple with its language tag in lower case, since the engine compares tags as they are. */
function withLowerTag(q: Quad): Quad {
  const tag = languageOf(q.object)
  if (tag === tag.toLowerCase()) return q
  return quad(
    q.subject,
    q.predicate,
    Object.assign(copyTerm(q.object), { language: tag.toLowerCase() }),
  )
}

export function distinctFindings<Found extends Violation>(findings: readonly Found[]): Found[] {
  return [...new Map(findings.map((one) => [`${one.propertyPath} ${one.message}`, one])).values()]
}

export function isMissingValue({ source }: Violation): boolean {
  return source?.component === `${PREFIXES.sh}MinCountConstraintComponent`
}

function describe(
  context: ValidationContext,
  result: Result,
  keys: Shape | undefined,
  above: string,
  outer?: Field,
): Finding[] {
  if (result.severity.value !== sh.Violation) return []
  const steps = (result.path ?? []).flatMap((step) => {
    const [predicate] = step?.predicates ?? []
    return predicate?.termType === 'NamedNode'
      ? { property: predicate.value, inverse: step?.start === 'object' }
      : []
  })
  let [field, holder, shape, below] = [outer, keys, keys, '']
  for (const { property, inverse } of steps) {
    holder = shape
    field = shape?.fields.find((one) => one.property === property && one.inverse === inverse)
    below = joinKeys(below, field?.key ?? localName(property))
    shape = widestShapeOf(field)
  }
  const propertyPath = joinKeys(above, below)
  const component = result.constraintComponent.value
  const authored = result.shape.message.length > 0
  if (component === `${PREFIXES.sh}NodeConstraintComponent` && !authored) {
    return result.results.flatMap((inner) => describe(context, inner, shape, propertyPath, field))
  }
  const { term } = result.focusNode
  const asked = result.message.length > 1 && 'record' in context ? readerLanguages(context) : []
  const message =
    (authored ? undefined : wordResult(context.model, result, { field, holder })) ??
    bestText(result.message, asked.length > 0 ? asked : UNSTATED)?.value ??
    'This value is not allowed.'
  const focus = term.termType === 'NamedNode' ? term.value : undefined
  return [
    {
      propertyPath,
      message,
      field,
      shape: result.shape.ptr.term,
      origin: { node: term, keys: below, value: result.value?.term },
      source: { focus, property: steps.at(-1)?.property, component },
    },
  ]
}
